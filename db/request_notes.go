package db

import "time"

// RequestNote is a row of request_notes.
type RequestNote struct {
	Position  int
	By        Author
	WrittenAt time.Time
	Text      []byte
}

// RequestNotes returns a request's notes, the oldest first.
func (r Reader) RequestNotes(reference string) ([]RequestNote, error) {
	fields := func(n *RequestNote) []cell { return append(n.By.fields(), &n.Position, moment{&n.WrittenAt}, &n.Text) }
	return many(r, fields, `
		SELECT coalesce(n.operator_id, 0), n.key_name, coalesce(o.name, ''), coalesce(o.email, ''), n.position, n.written_at, n.text
		FROM request_notes n LEFT JOIN operators o ON o.id = n.operator_id WHERE n.reference = ? ORDER BY n.position`, reference)
}

// AddRequestNote inserts a note.
func (t Tx) AddRequestNote(reference string, n RequestNote) error {
	return t.exec(`INSERT INTO request_notes (reference, position, operator_id, key_name, written_at, text) VALUES (?, ?, nullif(?, 0), ?, ?, ?)`,
		reference, n.Position, n.By.OperatorID, n.By.KeyName, millis(n.WrittenAt), n.Text)
}
