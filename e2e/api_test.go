package e2e

import (
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func TestAGeneratedClientLinksChecksAndWatches(t *testing.T) {
	t.Parallel()
	receiver := portaltest.NewReceiver(t, http.StatusOK)
	p := start(t, "serve", append(receiver.Settings, "CONSENTDESK_WATCH_INTERVAL=1s", "CONSENTDESK_WATCH_DAILY_BUDGET=100000")...)
	p.Put(samples.Record(1, "ACTIVE", samples.Far, "ACTIVATED"))

	b := signedIn(t, p, "admin")
	b.click("Admin")
	b.click("API keys")
	b.inspect("keys-empty")
	b.fill("[name=name]", "billing")
	for _, scope := range []string{"check", "link", "watch"} {
		b.must(b.Locator("[name=scope][value=" + scope + "]").Check())
	}
	b.click("Make a key")
	key := b.text("#secret")
	b.inspect("keys")

	node(t, key, "testdata/system.mjs", generateClient(t, p), samples.ID(1)).
		Has(`{"linked":204,"watched":204}`, `{"yes":true,"no":false}`, `{"missing":404,"code":4002}`)

	p.Put(samples.Record(1, "REVOKED", samples.Far, "ACTIVATED", "REVOKED"))
	portaltest.TextOf(t, receiver.Await(1).Body).Has(samples.ID(1), `"verdict":"not-valid"`)

	b.search("9000011111")
	b.click("5000-000001-0001")
	b.see("main", "last told yes")
	b.inspect("checked-by-a-system")
}

// generateClient returns the path of a JavaScript client that a stock generator has made from the API's description.
func generateClient(t *testing.T, p *portaltest.Portal) string {
	t.Helper()
	description := portaltest.WriteFile(t, "openapi.json", []byte(p.Visitor().Get("/api/v1/openapi.json").String()))
	dir := filepath.Dir(description)
	generator := filepath.Join(os.Getenv("E2E_API_GENERATOR"), "node_modules", ".bin", "swagger-typescript-api")
	node(t, "", generator, "--path", description, "--output", dir, "--name", "client.ts", "--js", "--silent")
	client := filepath.Join(dir, "client.mjs")
	portaltest.Must(t, os.Rename(filepath.Join(dir, "client.js"), client))
	return client
}

func node(t *testing.T, key string, args ...string) portaltest.Text {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "node", args...)
	cmd.Env = []string{"KEY=" + key}
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("node %v: %v\n%s", args, err, out)
	}
	return portaltest.TextOf(t, string(out))
}
