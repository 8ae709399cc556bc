package db

// Tally returns how often something happened on a day (YYYY-MM-DD).
func (r Reader) Tally(name, day string) (int, error) {
	return optional(count(r, `SELECT count FROM tallies WHERE name = ? AND day = ?`, name, day))
}

// AddToTally raises a day's count.
func (t Tx) AddToTally(name, day string, n int) error {
	return t.exec(`
		INSERT INTO tallies (name, day, count) VALUES (?, ?, ?)
		ON CONFLICT DO UPDATE SET count = count + excluded.count`, name, day, n)
}
