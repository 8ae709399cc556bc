// Package importer takes the business's own file of consents and customers into
// the directory. It never calls Attestr.
package importer

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent/personal"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/files/idcolumn"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/problem"
)

// The states of an import. The values are stored.
const (
	Running     = "running"
	Finished    = "finished"
	Interrupted = "interrupted"
)

// maxWaiting bounds the uploads that wait in memory for their turn.
const maxWaiting = 4

// Service runs imports.
type Service struct {
	DB        *db.DB
	Keys      *keyring.Keyring
	Log       *audit.Log
	Directory *directory.Directory
	Finder    idcolumn.Finder
	Now       func() time.Time
	LockFile  string // the same for every process on the data folder

	probingLock sync.Mutex // without it, one probe of the lock file would mistake another for an import
	mu          sync.Mutex
	waiting     []*run // the first may be under way
}

// Job is a file with the columns that someone has named or confirmed.
type Job struct {
	By      audit.Actor
	Name    string // of the file
	IDs     *idcolumn.Column
	Columns Columns
	Began   time.Time // when the file was given, if that was before now
}

// Step is one transaction of an import.
type Step struct {
	Counts Counts // so far
	Notes  []Note
}

// Run imports a file, and calls progress after each transaction. If it is cut off, the
// rows that it has stored are kept.
func (s *Service) Run(ctx context.Context, job Job, progress func(Step)) (Counts, error) {
	r, err := s.begin(ctx, job)
	if err != nil {
		return Counts{}, err
	}
	r.progress = progress
	err = r.toEnd(ctx)
	return r.counts, err
}

// Queue leaves a job to RunQueued, and returns the ID of its report.
func (s *Service) Queue(ctx context.Context, job Job) (string, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.waiting) >= maxWaiting {
		return "", problem.Conflict("Several imports are under way. Upload the file again when one has finished.")
	}

	r, err := s.begin(ctx, job)
	if err != nil {
		return "", err
	}
	s.waiting = append(s.waiting, r)
	return r.row.ID, nil
}

// RunQueued runs the jobs that wait, in order. Only one call may run at a time.
func (s *Service) RunQueued(ctx context.Context) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	var failures error
	for len(s.waiting) > 0 {
		first := s.waiting[0]
		s.mu.Unlock()
		failures = errors.Join(failures, first.toEnd(ctx))
		s.mu.Lock()
		s.waiting = slices.Delete(s.waiting, 0, 1)
	}
	return failures
}

func (s *Service) begin(ctx context.Context, job Job) (*run, error) {
	if err := job.Columns.Check(job.IDs); err != nil {
		return nil, err
	}

	now := s.Now()
	row := db.Import{ID: rand.Text(), Actor: job.By.Name, State: Running, StartedAt: cmp.Or(job.Began, now), UpdatedAt: now}
	row.Total = job.IDs.Rows
	row.File = s.Keys.Seal(filePlace(row.ID), fmt.Appendf(nil, "%.300s", personal.Mask(job.Name)))
	layout := Layout{Columns: job.Columns.Describe(job.IDs), Skipped: job.IDs.Skipped, LeftOut: job.IDs.LeftOut}
	var err error
	if row.Layout, err = s.sealDetails(row.ID, layout, Warnings{}); err != nil {
		return nil, err
	}

	done, err := s.Announce()
	if err != nil {
		return nil, err
	}
	detail := fmt.Sprintf("import %s started: %d rows, with %s", row.ID, row.Total, job.Columns)
	err = s.Log.Do(ctx, job.By, audit.Event{Action: audit.Import, Detail: detail}, func(tx db.Tx) error { return tx.AddImport(row) })
	if err != nil {
		done()
		return nil, err
	}
	return &run{
		Service: s, job: job, fields: job.Columns.fields(), layout: layout, row: row, counts: Counts{ImportCounts: row.ImportCounts},
		pacer: s.DB.Pacer(), progress: func(Step) {}, done: done,
	}, nil
}
