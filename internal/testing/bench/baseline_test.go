package bench

import (
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/klauspost/compress/gzhttp"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
)

// floorVariable turns this binary into the floor's server, so that it too has a process of its own.
const floorVariable = "BENCH_FLOOR_PAGE"

// serveFloor does only what a view must: one durable insert in a grouped commit, and gzip of a ready page.
func serveFloor(path string) error {
	ctx := context.Background()
	page, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	database, err := db.Open(ctx, path+".db")
	if err != nil {
		return err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	compress, err := gzhttp.NewWrapper(gzhttp.EnableZstd(false), gzhttp.CompressionLevel(gzip.BestSpeed))
	if err != nil {
		return err
	}

	fmt.Println(listener.Addr())
	var views atomic.Int64
	return http.Serve(listener, compress(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		name := fmt.Sprintf("view %012d", views.Add(1))
		if err := database.Write(ctx, func(tx db.Tx) error { return tx.SetFact(name, []byte("seen")) }); err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
			return
		}
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		_, _ = w.Write(page)
	})))
}

// startFloor returns the floor's server for a page.
func startFloor(b *testing.B, page string) (floor target) {
	b.Helper()
	cmd := exec.CommandContext(b.Context(), os.Args[0])
	cmd.Env = []string{floorVariable + "=" + portaltest.WriteFile(b, "page.html", []byte(page))}
	out, err := cmd.StdoutPipe()
	portaltest.Must(b, err)
	portaltest.Must(b, cmd.Start())
	b.Cleanup(func() { _ = cmd.Wait() })
	_, err = fmt.Fscanln(io.LimitReader(out, 100), &floor.address)
	portaltest.Must(b, err)
	return floor
}

// lastRelease is the commit that views are compared with.
const lastRelease = "e0e9822"

// buildRelease builds that commit from the repository's history.
func buildRelease(b *testing.B) (binary string) {
	b.Helper()
	dir := b.TempDir()
	const script = `git -C ../../.. archive "$1" | tar -x -C "$2" && cd "$2" && go build -o release .`
	if out, err := exec.CommandContext(b.Context(), "sh", "-c", script, "sh", lastRelease, dir).CombinedOutput(); err != nil {
		b.Fatalf("building %s, which needs a clone with its history: %v\n%s", lastRelease, err, out)
	}
	return filepath.Join(dir, "release")
}
