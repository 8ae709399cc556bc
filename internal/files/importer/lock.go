package importer

import (
	"context"
	"errors"
	"io/fs"
	"os"

	"github.com/gofrs/flock"

	"github.com/consentdesk/consentdesk/db"
)

// Announce tells every process that an import is under way, until done is called.
// It holds a shared lock on a file, which the system releases if the process dies.
func (s *Service) Announce() (done func(), err error) {
	lock := flock.New(s.LockFile)
	if err := lock.RLock(); err != nil {
		return nil, err
	}
	return func() { _ = lock.Close() }, nil // closing the file releases the lock, whatever else fails
}

// whileIdle calls do if no import is under way, and lets none begin meanwhile.
func (s *Service) whileIdle(do func() error) (idle bool, err error) {
	s.probingLock.Lock()
	defer s.probingLock.Unlock()

	lock := flock.New(s.LockFile, flock.SetFlag(os.O_RDWR)) // a search must work on a full disk, so it makes no file
	defer lock.Close()
	idle, err = lock.TryLock()
	if idle || errors.Is(err, fs.ErrNotExist) {
		return true, do()
	}
	return false, err
}

// Gap is why a search may miss consents that the business has given.
type Gap int

// The gaps.
const (
	NoGap    Gap = iota
	UnderWay     // an import is running, or has left rows that are not yet indexed
	CutOff       // the last import stopped early
)

// Gap reports why a search may miss consents just now, or NoGap.
func (s *Service) Gap(ctx context.Context) (Gap, error) {
	var status db.ImportStatus
	idle, err := s.whileIdle(func() (err error) {
		status, err = s.DB.Read(ctx).ImportStatus()
		return err
	})
	switch {
	case err != nil:
		return NoGap, err
	case !idle || status.Unindexed:
		return UnderWay, nil
	case status.Last == Running || status.Last == Interrupted:
		return CutOff, nil
	}
	return NoGap, nil
}

// IndexLeftovers indexes the rows that stopped imports stored, so that searches find them.
// It also marks an import as interrupted if its process has died.
func (s *Service) IndexLeftovers(ctx context.Context) error {
	status, err := s.DB.Read(ctx).ImportStatus()
	if err != nil || !status.Running && !status.Unindexed {
		return err
	}
	idle, err := s.whileIdle(func() error { return s.DB.Write(ctx, db.Tx.InterruptImports) })
	if err != nil || !idle { // a running import indexes them with its own
		return err
	}
	return s.index(ctx, s.DB.Pacer())
}
