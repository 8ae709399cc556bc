package db

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"testing"
	"time"
)

func TestTheHourlyTotalsCountAsTheEntriesDo(t *testing.T) {
	t.Parallel()
	d := open(t, filepath.Join(t.TempDir(), "ends.db"))
	defer d.Close()
	random := rand.New(rand.NewPCG(1, 2))
	// These lie on the hour and the half hour, and a millisecond to either side.
	someTime := func() time.Time {
		return time.UnixMilli(1_800_000_000_000 + random.Int64N(12)*1_800_000 + random.Int64N(3) - 1)
	}
	change := func(tx Tx) error {
		id := fmt.Sprint("consent", random.IntN(30))
		e, err := tx.Entry(id)
		if err != nil {
			return err
		}
		if random.IntN(5) == 0 {
			return tx.DeleteEntry(e.ID)
		}
		e.ConsentID = id
		e.State = []string{"valid", "valid", "unknown"}[random.IntN(3)]
		e.TurnsAt = []time.Time{someTime(), someTime(), e.TurnsAt, {}}[random.IntN(4)]
		_, err = tx.PutKnowledge(e)
		return err
	}

	err := d.Write(t.Context(), func(tx Tx) error {
		for range 1000 {
			if err := change(tx); err != nil {
				return err
			}
			after := someTime()
			until := after.Add(someTime().Sub(someTime()).Abs())
			want, err := tx.CountEntries(EntryFilter{State: "valid", EndsAfter: after, EndsBy: until}, 100)
			if err != nil {
				return err
			}
			got, err := tx.CountEnding(after, until, nil)
			if err != nil {
				return err
			}
			if got != want {
				return fmt.Errorf("%d end after %v and by %v, want %d", got, after, until, want)
			}
		}
		return tx.exec(`DELETE FROM directory`)
	})
	if err != nil {
		t.Fatal(err)
	}
	if left, err := count(d.Read(t.Context()), `SELECT count(*) FROM directory_ends`); left != 0 || err != nil {
		t.Errorf("%d totals outlast their entries: %v", left, err)
	}
}
