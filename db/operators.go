package db

import "time"

// Operator is a row of operators.
type Operator struct {
	ID           int64
	Email        string
	Name         string
	Role         string
	PasswordHash string
	Disabled     bool
	CodeSecret   []byte
	CodeStep     int64
	SignedInAt   time.Time
	Revision     int64
	Issuer       string // of the identity that they are bound to; not stored here
}

const operatorColumns = `o.id, o.email, o.name, o.role, o.password_hash, o.disabled, o.code_secret, o.code_step, o.signed_in_at,
	o.revision, coalesce((SELECT issuer FROM identities WHERE operator_id = o.id), '') AS issuer`

func (o *Operator) fields() []cell {
	return []cell{
		&o.ID, &o.Email, &o.Name, &o.Role, &o.PasswordHash, &o.Disabled, &o.CodeSecret, &o.CodeStep, moment{&o.SignedInAt},
		&o.Revision, &o.Issuer,
	}
}

// Operator returns one operator, or ErrNotFound.
func (r Reader) Operator(id int64) (Operator, error) {
	return one(r, (*Operator).fields, `SELECT `+operatorColumns+` FROM operators o WHERE id = ?`, id)
}

// OperatorByEmail returns one operator, or ErrNotFound.
func (r Reader) OperatorByEmail(email string) (Operator, error) {
	return one(r, (*Operator).fields, `SELECT `+operatorColumns+` FROM operators o WHERE email = ?`, email)
}

// Operators returns everyone, the disabled last.
func (r Reader) Operators() ([]Operator, error) {
	return many(r, (*Operator).fields, `SELECT `+operatorColumns+` FROM operators o ORDER BY disabled, email`)
}

// AddOperator inserts an operator and returns the stored row.
func (t Tx) AddOperator(o Operator) (Operator, error) {
	err := t.exec(`
		INSERT INTO operators (id, email, name, role, password_hash)
		SELECT coalesce(max(id), 0) + 1, ?, ?, ?, ? FROM (SELECT id FROM operators UNION ALL SELECT id FROM removed_operators)`,
		o.Email, o.Name, o.Role, o.PasswordHash)
	if err != nil {
		return Operator{}, err
	}
	return t.OperatorByEmail(o.Email)
}

// UpdateOperator stores everything but the email.
func (t Tx) UpdateOperator(o Operator) error {
	return t.execOne(`
		UPDATE operators SET name = ?, role = ?, password_hash = ?, disabled = ?, code_secret = ?, code_step = ?, signed_in_at = ?, revision = ?
		WHERE id = ?`,
		o.Name, o.Role, o.PasswordHash, o.Disabled, o.CodeSecret, o.CodeStep, millis(o.SignedInAt), o.Revision, o.ID)
}

// DeleteOperator deletes an operator to whom no other row refers.
func (t Tx) DeleteOperator(id int64) error {
	if err := t.exec(`INSERT INTO removed_operators (id) VALUES (?)`, id); err != nil {
		return err
	}
	return t.exec(`DELETE FROM operators WHERE id = ?`, id)
}
