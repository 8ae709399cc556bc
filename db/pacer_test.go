package db

import (
	"context"
	"errors"
	"path/filepath"
	"testing"
)

func TestAPacerGivesWayOnceTheAuditLogGrows(t *testing.T) {
	t.Parallel()
	d := open(t, filepath.Join(t.TempDir(), "test.db"))
	defer d.Close()
	pacer := d.Pacer()
	batch := func() {
		t.Helper()
		if err := pacer.Write(t.Context(), func(tx Tx) error { return tx.AddToTally("n", "day", 1) }); err != nil {
			t.Fatal(err)
		}
	}
	batch()
	batch()
	if pacer.Busy() {
		t.Error("it takes its own batches for other work")
	}

	view := AuditEntry{ID: 1, Action: "view", MAC: []byte("mac")}
	if err := d.Write(t.Context(), func(tx Tx) error { return tx.AddAuditEntry(view) }); err != nil {
		t.Fatal(err)
	}
	batch()
	if !pacer.Busy() {
		t.Error("it did not notice a view")
	}
}

func TestAPacerRunsNoBatchAfterItsJobIsCancelled(t *testing.T) {
	t.Parallel()
	d := open(t, filepath.Join(t.TempDir(), "test.db"))
	defer d.Close()
	ctx, cancel := context.WithCancel(t.Context())
	pacer, batches := d.Pacer(), 0
	batch := func(Tx) error {
		batches++
		cancel()
		return nil
	}
	first, second := pacer.Write(ctx, batch), pacer.Write(ctx, batch)
	if first != nil || !errors.Is(second, context.Canceled) || batches != 1 {
		t.Errorf("got %v and %v, after %d batches", first, second, batches)
	}
}
