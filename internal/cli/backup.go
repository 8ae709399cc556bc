package cli

import (
	"context"
	"fmt"
	"path/filepath"
)

type backupCommand struct {
	File string `arg:"" help:"The file to write. It must not exist yet."`
}

func (c backupCommand) Run(ctx context.Context, p *Process, s *settings) error {
	return s.withApp(ctx, p, needs{database: true}, func(a *app) error {
		if err := a.recordCommand(ctx, "backup"); err != nil {
			return err
		}
		return report(p, a.db.Backup(ctx, c.File), fmt.Sprintf(
			"Wrote %s.\nKeep %s as well, in another place. Without it the backup cannot be read.", c.File, filepath.Join(a.DataDir, keyFile)))
	})
}
