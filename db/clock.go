package db

import (
	"errors"
	"time"
)

// Clock is the row of clock.
type Clock struct {
	BelievedAt, LatestAt    time.Time
	BehindFrom, BehindUntil time.Time
	Corrections             int
}

// Clock returns what has been seen of the machine's clock.
func (r Reader) Clock() (Clock, error) {
	fields := func(c *Clock) []cell {
		return []cell{moment{&c.BelievedAt}, moment{&c.LatestAt}, moment{&c.BehindFrom}, moment{&c.BehindUntil}, &c.Corrections}
	}
	return one(r, fields, `SELECT believed_at, latest_at, behind_from, behind_until, corrections FROM clock`)
}

// PutClock stores the row.
func (t Tx) PutClock(c Clock) error {
	return t.exec(`UPDATE clock SET believed_at = ?, latest_at = ?, behind_from = ?, behind_until = ?, corrections = ?`,
		millis(c.BelievedAt), millis(c.LatestAt), millis(c.BehindFrom), millis(c.BehindUntil), c.Corrections)
}

// These columns say when the portal did something. The audit log's is not among them,
// since its entries are never changed.
var (
	// These times decide how long something is kept or refused, so making one later does no harm.
	ages = map[string][]string{
		"batches":         {"created_at"},
		"consent_history": {"erased_at", "linked_at", "changed_at"},
		"deliveries":      {"created_at"},
		"directory":       {"used_at", "linked_at"},
		"imports":         {"started_at", "updated_at"},
		"lists":           {"created_at"},
		"watches":         {"ended_at"},
	}
	stamps = map[string][]string{
		"api_checks":       {"checked_at", "allowed_at"},
		"copies":           {"fetched_at"},
		"directory":        {"asked_at", "checked_at", "found_at"},
		"request_consents": {"sent_at", "closed_at"},
		"request_notes":    {"written_at"},
		"looks":            {"seen_at"},
		"requests":         {"received_at", "taken_at", "ended_at", "changed_at"},
		"saved_lookups":    {"saved_at"},
		"visits":           {"seen_at", "revealed_at", "fetched_at"},
		"watches":          {"changed_at"},
		"withdrawals":      {"requested_at", "check_at"},
	}
)

// Restamp replaces with now the times that a wrong clock gave, which lie between from
// and until. If the audit log already had entries by then, some of those times may be
// right, so it replaces only the ones in ages.
func (t Tx) Restamp(from, until, now time.Time) error {
	mixed, err := exists(t.Reader, `SELECT 1 FROM audit_log WHERE id = (SELECT min(id) FROM audit_log) AND at <= ?`, millis(until))
	if err != nil || mixed && from.Before(now) {
		return errors.Join(err, t.restamp(ages, from.AddDate(0, 0, -3), until, now)) // it may have been wrong before that was noticed
	}
	return errors.Join(t.restamp(ages, from, until, now), t.restamp(stamps, from, until, now))
}

func (t Tx) restamp(tables map[string][]string, from, until, now time.Time) error {
	for table, columns := range tables {
		for _, column := range columns {
			statement := `UPDATE ` + table + ` SET ` + column + ` = ? WHERE ` + column + ` BETWEEN ? AND ? AND ` + column + ` != 0`
			if err := t.exec(statement, millis(now), millis(from), millis(until)); err != nil {
				return err
			}
		}
	}
	return nil
}
