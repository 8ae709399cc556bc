package db

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"github.com/pressly/goose/v3"
)

// A released migration is never edited.
//
//go:embed migrations/*.sql
var migrations embed.FS

var errNewer = errors.New("it was written by a newer version of consentdesk, and has been left as it is")

// migrate asks readers for the version, so that a newer database is refused
// before anything has opened it for writing.
func migrate(ctx context.Context, readers, writer *sql.DB) error {
	files, err := fs.Sub(migrations, "migrations")
	if err != nil {
		return err
	}
	provider, err := goose.NewProvider(goose.DialectSQLite3, writer, files, goose.WithDisableGlobalRegistry(true))
	if err != nil {
		return err
	}
	sources := provider.ListSources()
	latest := sources[len(sources)-1].Version

	// Two processes may start at once. The loser finds the work done next time.
	for attempt := 1; ; attempt++ {
		version, err := schemaVersion(ctx, readers)
		switch {
		case err != nil:
		case version > latest:
			return fmt.Errorf("%w (its format is %d; this version reads up to %d)", errNewer, version, latest)
		case version < latest:
			_, err = provider.Up(ctx)
		}
		if err == nil || attempt == 5 {
			return err
		}
		time.Sleep(time.Duration(attempt) * 50 * time.Millisecond)
	}
}

func schemaVersion(ctx context.Context, readers *sql.DB) (version int64, err error) {
	var migrated bool
	err = readers.QueryRowContext(ctx, `SELECT count(*) FROM sqlite_schema WHERE name = 'goose_db_version'`).Scan(&migrated)
	if err == nil && migrated {
		err = readers.QueryRowContext(ctx, `SELECT coalesce(max(version_id), 0) FROM goose_db_version`).Scan(&version)
	}
	return version, err
}
