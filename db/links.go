package db

import "time"

// LinkOwner returns whom a live one-time link is for, or ErrNotFound.
func (r Reader) LinkOwner(tokenHash []byte, now time.Time) (operatorID int64, err error) {
	id, err := one(r, single[int], `SELECT operator_id FROM links WHERE token_hash = ? AND expires_at > ?`, tokenHash, millis(now))
	return int64(id), err
}

// SetLink stores an operator's link in place of any earlier one.
func (t Tx) SetLink(tokenHash []byte, operatorID int64, expires time.Time) error {
	return t.exec(`INSERT OR REPLACE INTO links (token_hash, operator_id, expires_at) VALUES (?, ?, ?)`, tokenHash, operatorID, millis(expires))
}

// DeleteLink voids an operator's link.
func (t Tx) DeleteLink(operatorID int64) error {
	return t.exec(`DELETE FROM links WHERE operator_id = ?`, operatorID)
}
