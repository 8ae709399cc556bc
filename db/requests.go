package db

import "time"

// Author is the operator or the API key that made, closed or wrote on a request.
type Author struct {
	OperatorID  int64
	KeyName     string
	Name, Email string // the operator's; not stored here
}

func (a *Author) fields() []cell { return []cell{&a.OperatorID, &a.KeyName, &a.Name, &a.Email} }

// Request is a row of requests.
type Request struct {
	Reference       string
	Kind            string
	ReceivedBy      Author
	ReceivedAt      time.Time
	TakenAt         time.Time
	Month           string
	DueAt           time.Time
	CallerConfirmed bool
	Direct          bool
	Reason          []byte
	Ticket          []byte
	TicketHash      []byte // it is not read back
	ChangedAt       time.Time
	Notes           int // how many it has; not stored here
}

// RequestConsent is a row of request_consents, with its request.
type RequestConsent struct {
	Request
	ConsentID     string
	Owner         []byte
	State         string
	Stopped       bool
	SentAt        time.Time
	ClosedAt      time.Time
	ClosedBy      Author
	Outcome       string
	ClosingReason []byte
}

const selectRequestConsents = `
	SELECT r.reference, r.kind, r.received_at, r.taken_at, r.month, r.due_at, r.caller_confirmed, r.direct, r.reason, r.ticket, r.changed_at,
		(SELECT count(*) FROM request_notes n WHERE n.reference = r.reference) AS notes,
		c.consent_id, c.owner, c.state, c.stopped, c.sent_at, c.closed_at, c.outcome, c.closing_reason,
		coalesce(r.operator_id, 0), r.key_name, coalesce(receiver.name, ''), coalesce(receiver.email, ''),
		coalesce(c.closed_by, 0), c.closed_by_key, coalesce(closer.name, ''), coalesce(closer.email, '')
	FROM request_consents c CROSS JOIN requests r USING (reference)
	LEFT JOIN operators receiver ON receiver.id = r.operator_id
	LEFT JOIN operators closer ON closer.id = c.closed_by `

func (c *RequestConsent) fields() []cell {
	fields := []cell{
		&c.Reference, &c.Kind, moment{&c.ReceivedAt}, moment{&c.TakenAt}, &c.Month, moment{&c.DueAt},
		&c.CallerConfirmed, &c.Direct, &c.Reason, &c.Ticket, moment{&c.ChangedAt}, &c.Notes,
		&c.ConsentID, &c.Owner, &c.State, &c.Stopped, moment{&c.SentAt}, moment{&c.ClosedAt}, &c.Outcome, &c.ClosingReason,
	}
	return append(append(fields, c.ReceivedBy.fields()...), c.ClosedBy.fields()...)
}

// HasRequests reports whether a consent has any request or withdrawal. Most have none.
func (r Reader) HasRequests(consentID string) (bool, error) {
	return exists(r, `
		SELECT 1 FROM request_consents WHERE consent_id = ?1
		UNION ALL SELECT 1 FROM withdrawals WHERE consent_id = ?1`, consentID)
}

// RequestsFor returns the rows that name any of some consents.
func (r Reader) RequestsFor(consentIDs ...string) ([]RequestConsent, error) {
	return many(r, (*RequestConsent).fields, selectRequestConsents+`
		WHERE c.consent_id IN (SELECT value FROM json_each(?)) ORDER BY r.id, c.consent_id`, asJSON(consentIDs))
}

// RequestConsents returns the rows of some requests. Each request's rows stand together.
func (r Reader) RequestConsents(references ...string) ([]RequestConsent, error) {
	return many(r, (*RequestConsent).fields, selectRequestConsents+`
		WHERE c.reference IN (SELECT value FROM json_each(?)) ORDER BY c.reference, c.consent_id`, asJSON(references))
}

// WaitingRequest is a request that has not ended for one consent.
type WaitingRequest struct{ ConsentID, Reference, Kind string }

// WaitingRequests returns those about some consents.
func (r Reader) WaitingRequests(consentIDs []string) ([]WaitingRequest, error) {
	fields := func(w *WaitingRequest) []cell { return []cell{&w.ConsentID, &w.Reference, &w.Kind} }
	return many(r, fields, `
		SELECT c.consent_id, c.reference, r.kind
		FROM json_each(?) id CROSS JOIN request_consents c ON c.consent_id = id.value AND c.closed_at = 0
		CROSS JOIN requests r USING (reference)`, asJSON(consentIDs))
}

// AddRequest inserts an open request. AddRequestConsent must follow.
func (t Tx) AddRequest(r Request) error {
	if err := t.nextRevision(); err != nil {
		return err
	}
	return t.exec(`
		INSERT INTO requests (reference, kind, operator_id, key_name, received_at, taken_at, month, due_at, caller_confirmed, direct,
			reason, ticket, ticket_hash, state, ended_at, changed_at, revision)
		SELECT ?1, ?2, nullif(?3, 0), ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, 'open', 0, ?6, revision FROM last_revision`,
		r.Reference, r.Kind, r.ReceivedBy.OperatorID, r.ReceivedBy.KeyName, millis(r.ReceivedAt), millis(r.TakenAt), r.Month, millis(r.DueAt),
		r.CallerConfirmed, r.Direct, r.Reason, r.Ticket, r.TicketHash)
}

func (t Tx) nextRevision() error { return t.exec(`UPDATE last_revision SET revision = revision + 1`) }

// AddRequestConsent makes a request open for one consent.
func (t Tx) AddRequestConsent(c RequestConsent) error {
	return t.exec(`
		INSERT INTO request_consents (reference, consent_id, owner, state, stopped, sent_at, closed_at) VALUES (?, ?, ?, 'open', ?, 0, 0)`,
		c.Reference, c.ConsentID, c.Owner, c.Stopped)
}

// UpdateRequestConsent stores how far a request has got for one consent. ReviseRequest must follow.
func (t Tx) UpdateRequestConsent(c RequestConsent) error {
	return t.execOne(`
		UPDATE request_consents
		SET state = ?, stopped = ?, sent_at = ?, closed_at = ?, closed_by = nullif(?, 0), closed_by_key = ?, outcome = ?, closing_reason = ?
		WHERE reference = ? AND consent_id = ?`,
		c.State, c.Stopped, millis(c.SentAt), millis(c.ClosedAt), c.ClosedBy.OperatorID, c.ClosedBy.KeyName, c.Outcome, c.ClosingReason,
		c.Reference, c.ConsentID)
}

// ReviseRequest stores how a whole request stands, and makes it the last one changed.
func (t Tx) ReviseRequest(reference, state string, endedAt, now time.Time) error {
	if err := t.nextRevision(); err != nil {
		return err
	}
	return t.execOne(`
		UPDATE requests SET state = ?, ended_at = ?, changed_at = ?, revision = (SELECT revision FROM last_revision) WHERE reference = ?`,
		state, millis(endedAt), millis(now), reference)
}

// TouchRequestsFor makes each request about a consent count as changed, for the systems that follow them.
func (t Tx) TouchRequestsFor(consentID string) error {
	references, err := many(t.Reader, single[string], `
		SELECT reference FROM request_consents CROSS JOIN requests USING (reference) WHERE consent_id = ? ORDER BY revision`, consentID)
	for _, reference := range references {
		if err := t.nextRevision(); err != nil {
			return err
		}
		if err := t.exec(`UPDATE requests SET revision = (SELECT revision FROM last_revision) WHERE reference = ?`, reference); err != nil {
			return err
		}
	}
	return err
}

// Schedule is when a request came, and when it is due.
type Schedule struct {
	Reference, Kind   string
	ReceivedAt, DueAt time.Time
	Month             string
}

// Schedules returns those of the requests that have no due day yet, and perhaps of all that wait.
func (r Reader) Schedules(alsoWaiting bool) ([]Schedule, error) {
	fields := func(s *Schedule) []cell {
		return []cell{&s.Reference, &s.Kind, moment{&s.ReceivedAt}, moment{&s.DueAt}, &s.Month}
	}
	const columns = `SELECT reference, kind, received_at, due_at, month FROM requests `
	return many(r, fields, columns+`WHERE due_at = 0 UNION `+columns+`WHERE ended_at = 0 AND ? ORDER BY received_at`, alsoWaiting)
}

// SetSchedules stores when some requests were received and are due. Each counts as a change.
func (t Tx) SetSchedules(schedules []Schedule) error {
	for _, s := range schedules {
		if err := t.nextRevision(); err != nil {
			return err
		}
		err := t.exec(`UPDATE requests SET received_at = ?, month = ?, due_at = ?, revision = (SELECT revision FROM last_revision) WHERE reference = ?`,
			millis(s.ReceivedAt), s.Month, millis(s.DueAt), s.Reference)
		if err != nil {
			return err
		}
	}
	return nil
}

// RequestOwner is whose a request was for one consent.
type RequestOwner struct {
	Reference, ConsentID string
	Owner                []byte
}

// RequestOwners returns those of a consent's requests.
func (r Reader) RequestOwners(consentID string) ([]RequestOwner, error) {
	fields := func(o *RequestOwner) []cell { return []cell{&o.Reference, &o.ConsentID, &o.Owner} }
	return many(r, fields, `SELECT reference, consent_id, owner FROM request_consents WHERE consent_id = ?`, consentID)
}

// SetRequestOwner stores one.
func (t Tx) SetRequestOwner(o RequestOwner) error {
	return t.exec(`UPDATE request_consents SET owner = ? WHERE reference = ? AND consent_id = ?`, o.Owner, o.Reference, o.ConsentID)
}

// PruneRequests deletes the requests that ended before a time. One that still stops a
// consent stays, without its reasons and notes.
func (t Tx) PruneRequests(before time.Time) error {
	const old = `SELECT reference FROM requests WHERE ended_at BETWEEN 1 AND ?1 - 1`
	err := t.exec(`
		DELETE FROM requests WHERE reference IN (`+old+`) AND reference NOT IN (SELECT reference FROM request_consents WHERE stopped)`,
		millis(before))
	if err != nil {
		return err
	}
	_, err = t.deleteRequestTexts(old, millis(before))
	return err
}

// deleteRequestTexts deletes the reasons and notes of the requests that a query selects,
// and returns how many there were.
func (t Tx) deleteRequestTexts(references string, arg cell) (int, error) {
	return t.changeEach(arg,
		`UPDATE requests SET reason = NULL WHERE reason IS NOT NULL AND reference IN (`+references+`)`,
		`UPDATE request_consents SET closing_reason = NULL WHERE closing_reason IS NOT NULL AND reference IN (`+references+`)`,
		`DELETE FROM request_notes WHERE reference IN (`+references+`)`)
}
