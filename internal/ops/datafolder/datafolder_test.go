package datafolder_test

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/ops/datafolder"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

const active = "/consents/" + samples.Active

func TestAnEmptiedDatabaseIsRefusedButAKeyAloneIsANewInstall(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	p.Stop()
	database := filepath.Join(p.Dir, datafolder.DatabaseFile)
	portaltest.Must(t, os.Truncate(database, 0))
	backup := filepath.Join(t.TempDir(), "backup.db")
	for _, args := range [][]string{{"serve"}, {"backup", backup}, {"operator", "list"}, {"data", "verify"}} {
		p.Refuse(args...).Has("is empty", "restore")
	}
	portaltest.Equal(t, "bytes in the database", len(portaltest.ReadFile(t, database)), 0)

	p.Exec(`VACUUM`) // now it has a header, and nothing else
	p.Refuse("backup", backup).Has("is empty")
	p.Refuse("serve").Has("is empty")

	portaltest.Must(t, os.Remove(database))
	p.Start("serve")
}

func build(t *testing.T, p *portaltest.Portal) {
	t.Helper()
	binary, err := portaltest.Build(t.Context(), t.TempDir())
	portaltest.Must(t, err)
	p.Binary = binary
}

func TestOnePortalToAFolderAndNoLockOutlivesACrash(t *testing.T) {
	t.Parallel()
	p := portaltest.New(t)
	build(t, p)
	p.Start("serve")
	p.Refuse("serve").Has("already running")
	p.Refuse("key", "rotate").Has("stop it first")
	p.Run("operator", "list")
	p.Kill()
	p.Start("serve")
}

func TestVerifyFindsWhatTheAuditLogsCheckCannot(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	p.SignIn("agent").Post(active+"/save", "note", "Mine")
	p.Stop()
	p.Run("data", "verify").Has("sound")

	p.Exec(`UPDATE saved_lookups SET note = (SELECT body FROM copies)`)
	p.Run("audit", "verify")
	p.Refuse("data", "verify").Has("saved_lookups.note", samples.Active)
	p.Exec(`DELETE FROM saved_lookups`)

	const pageSize = 4096
	page := p.Number(`SELECT rootpage FROM sqlite_schema WHERE name = 'directory_by_any_case'`)
	path := filepath.Join(p.Dir, datafolder.DatabaseFile)
	data := portaltest.ReadFile(t, path)
	clear(data[(page-1)*pageSize : page*pageSize])
	portaltest.Must(t, os.WriteFile(path, data, 0o600))
	p.Run("audit", "verify")
	p.Refuse("data", "verify").Has("damaged")
}

func TestEveryBlobIsKnownToBeSealedOrAHash(t *testing.T) {
	t.Parallel()
	known := []string{
		"audit_log.mac", "api_keys.key_hash", "directory.purpose", "entry_terms.term_hash", "search_terms.term_hash",
		"recovery_codes.code_hash", "sessions.token_hash", "links.token_hash", "requests.ticket_hash",
	}
	for _, column := range db.SealedColumns {
		known = append(known, column.String())
	}
	p := portaltest.Start(t)
	p.Holds(0, `sqlite_schema s, pragma_table_info(s.name) c
		WHERE s.type = 'table' AND c.type = 'BLOB' AND s.name || '.' || c.name NOT IN ('`+strings.Join(known, "','")+`')`)
}

func TestAfterARotationTheOldKeyOpensNothingAndAllElseWorks(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	p.Import("id,phone", samples.Active+",9000011111", samples.Withdrawn+",9000011111")
	c := p.SignIn("admin")
	pack := portaltest.WriteFile(t, "pack.zip", []byte(c.Post(active+"/evidence", "reason", "Before").String()))
	fingerprint := c.Get("/status").In("#fingerprint").String()
	invitation := c.Post("/operators", "email", "new@test.example", "role", "agent").In("#invitation").Match(`/invite/\w+`)
	key := p.Key("billing", "check")
	p.Stop()
	keyFile := filepath.Join(p.Dir, datafolder.KeyFile)
	oldKey := portaltest.ReadFile(t, keyFile)

	var heads []string
	for range 2 {
		heads = append(heads, p.Run("audit", "verify").Match(`Head: (\S+)`))
		p.Run("key", "rotate").Has("cannot undo")
	}
	for _, head := range heads {
		p.Run("audit", "verify", "--head", head)
	}
	p.Run("data", "verify")
	p.Run("evidence", "verify", pack, "--fingerprint", fingerprint)

	p.Start("serve")
	c.Get("/").Says("Sign in")
	c.Get(invitation).Is(http.StatusNotFound)
	c = p.SignIn("admin")
	c.Get("/status").Says(fingerprint).In("#fingerprint").Lacks(fingerprint)
	c.Get("/audit").Says("Before")
	c.Post("/search", "q", "9000011111").Lists(samples.Active, "valid", samples.Withdrawn, "unchecked")
	c.Get("/directory?purpose=kyc_verification").Lists(samples.Active, "valid")
	c.Header.Set("Authorization", "Bearer "+key)
	c.Get("/api/v1" + active).Is(http.StatusOK)
	p.Stop()

	portaltest.Must(t, os.WriteFile(keyFile, oldKey, 0o600))
	p.Refuse("serve").Has("not the key")
}

func TestARotationThatIsCutOffAfterItsCommitIsFinishedByTheNextStart(t *testing.T) {
	t.Parallel()
	p := portaltest.New(t)
	p.Import("id,phone", samples.Active+",9000011111")
	keyFile := filepath.Join(p.Dir, datafolder.KeyFile)
	oldKey := portaltest.ReadFile(t, keyFile)
	p.Run("key", "rotate")
	newKey := portaltest.ReadFile(t, keyFile)
	portaltest.Must(t, os.Rename(keyFile, keyFile+".new"))
	portaltest.Must(t, os.WriteFile(keyFile, oldKey, 0o600))

	p.Run("data", "verify")
	portaltest.Equal(t, "the key", portaltest.ReadFile(t, keyFile), newKey)
}

func TestARotationKilledAtAnyPointLeavesAFolderThatOpens(t *testing.T) {
	t.Parallel()
	p := portaltest.New(t)
	build(t, p)
	var rows []string
	for i := range 1500 {
		rows = append(rows, fmt.Sprintf("%s,90000%05d", samples.ID(i), i))
	}
	p.Import("id,phone", rows...)

	// The clock only spreads the kills over a rotation; nothing is asserted of it.
	started := time.Now()
	p.Run("key", "rotate")
	whole := time.Since(started)
	// A rotation makes its new key file first, and renames it last.
	newKey := func() string {
		key, _ := os.ReadFile(filepath.Join(p.Dir, "secret.key.new"))
		return string(key)
	}
	dice := rand.New(rand.NewPCG(1, 2))
	for tries, landed := 0, 0; landed < 8; tries++ {
		if tries == 200 {
			t.Fatalf("only %d kills landed during a rotation", landed)
		}
		leftOver := newKey()
		rotation := p.Begin("key", "rotate")
		time.Sleep(time.Duration(1.2 * dice.Float64() * float64(whole)))
		rotation.Kill()
		if key := newKey(); key != "" && key != leftOver {
			landed++
		}
		p.Run("data", "verify")
		p.Run("audit", "verify")
	}

	p.Start("serve")
	p.SignIn("agent").Post("/search", "q", "9000001499").Lists(samples.ID(1499), "unchecked")
}
