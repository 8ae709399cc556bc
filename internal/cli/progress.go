package cli

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// Away from a terminal, progress is a line this often.
const progressEvery = 5 * time.Second

// progress is a bar on a terminal, and a line now and then in a log. It is a
// courtesy, so a failure to draw it is ignored.
type progress struct {
	to       io.Writer
	total    int
	bar      *progressbar.ProgressBar // nil away from a terminal
	mu       sync.Mutex
	done     int
	lastLine time.Time
}

func newProgress(to io.Writer, total int) *progress {
	p := &progress{to: to, total: total, lastLine: time.Now()}
	if file, ok := to.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		p.bar = progressbar.NewOptions(total,
			progressbar.OptionSetWriter(to),
			progressbar.OptionShowCount(),
			progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionClearOnFinish(),
		)
	}
	return p
}

// step adds one. It is safe for concurrent use.
func (p *progress) step() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.set(p.done + 1)
}

func (p *progress) set(done int) {
	p.done = done
	if p.bar != nil {
		_ = p.bar.Set(done)
	} else if time.Since(p.lastLine) >= progressEvery {
		p.lastLine = time.Now()
		fmt.Fprintf(p.to, "Done: %d of %d.\n", done, p.total)
	}
}

// say prints a line above the bar.
func (p *progress) say(line string) {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
	fmt.Fprintln(p.to, line)
}

func (p *progress) finish() {
	if p.bar != nil {
		_ = p.bar.Finish()
	}
}
