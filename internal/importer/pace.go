package importer

import "time"

// SQLite has one writer at a time. While others are at work an import takes small
// steps, and leaves the database to them for most of the time.
const (
	rowsAlone   = 200
	rowsBeside  = 16
	restAlone   = time.Millisecond // enough for a waiting writer to get in
	restsBeside = 2                // times as long as the step took
	othersLast  = 2 * time.Second
)

// pace notices others by the audit log, to which all their work adds.
type pace struct {
	lastEntry int64
	othersAt  time.Time
}

func (p *pace) beside() bool { return time.Since(p.othersAt) < othersLast }

// rows is the size of the next step.
func (p *pace) rows() int {
	if p.beside() || p.lastEntry == 0 {
		return rowsBeside
	}
	return rowsAlone
}

// rest follows a step.
func (p *pace) rest(lastEntry int64, took time.Duration) {
	if p.lastEntry != 0 && lastEntry != p.lastEntry {
		p.othersAt = time.Now()
	}
	p.lastEntry = lastEntry

	if p.beside() {
		time.Sleep(min(restsBeside*took, 100*time.Millisecond))
	} else {
		time.Sleep(restAlone)
	}
}
