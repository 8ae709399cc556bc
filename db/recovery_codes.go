package db

// CountRecoveryCodes counts an operator's unused codes.
func (r Reader) CountRecoveryCodes(operatorID int64) (int, error) {
	return count(r, `SELECT count(*) FROM recovery_codes WHERE operator_id = ?`, operatorID)
}

// SetRecoveryCodes replaces an operator's recovery codes.
func (t Tx) SetRecoveryCodes(operatorID int64, hashes [][]byte) error {
	if err := t.exec(`DELETE FROM recovery_codes WHERE operator_id = ?`, operatorID); err != nil {
		return err
	}
	for _, hash := range hashes {
		if err := t.exec(`INSERT INTO recovery_codes (operator_id, code_hash) VALUES (?, ?)`, operatorID, hash); err != nil {
			return err
		}
	}
	return nil
}

// UseRecoveryCode spends a code, or returns ErrNotFound.
func (t Tx) UseRecoveryCode(operatorID int64, hash []byte) error {
	return t.execOne(`DELETE FROM recovery_codes WHERE operator_id = ? AND code_hash = ?`, operatorID, hash)
}
