-- Times are Unix milliseconds, and 0 means never. "Sealed" is as in 00001.

-- +goose Up

-- What has happened to a consent here. These facts outlast its entry in the directory.
CREATE TABLE consent_history (
    consent_id  TEXT PRIMARY KEY,
    erased_at   INTEGER NOT NULL DEFAULT 0,
    linked_at   INTEGER NOT NULL DEFAULT 0, -- when the API last put or deleted its link
    missing_at  INTEGER NOT NULL DEFAULT 0, -- when Attestr was asked and did not have it, if it had no entry
    moved_at    INTEGER NOT NULL DEFAULT 0, -- when it last left a customer
    moved_after INTEGER NOT NULL DEFAULT 0, -- the audit log's last entry at that moment
    changed_at  INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
INSERT INTO consent_history (consent_id, erased_at, linked_at, moved_after, changed_at)
SELECT consent_id, max(iif(action = 'erase', at, 0)), max(iif(action = 'link', at, 0)),
    max(iif(action = 'erase' OR detail = 'removed', id, 0)), max(at)
FROM audit_log WHERE action IN ('erase', 'link') AND typeof(at) = 'integer' GROUP BY consent_id;
INSERT INTO consent_history (consent_id, moved_after, changed_at)
SELECT DISTINCT consent_id, (SELECT coalesce(max(id), 0) FROM audit_log), unixepoch() * 1000 FROM request_consents WHERE relinked
ON CONFLICT DO UPDATE SET moved_after = excluded.moved_after;
DROP INDEX audit_log_by_change;

-- Each time that an operator failed to confirm a caller.
CREATE TABLE wrong_answers (
    operator_id INTEGER NOT NULL REFERENCES operators,
    consent_id  TEXT NOT NULL,
    at          INTEGER NOT NULL
) STRICT;
CREATE INDEX wrong_answers_by_operator ON wrong_answers (operator_id, at);

-- Each operator's last look at a consent on a page other than its own.
CREATE TABLE looks (
    consent_id  TEXT NOT NULL,
    operator_id INTEGER NOT NULL REFERENCES operators,
    seen_at     INTEGER NOT NULL,
    PRIMARY KEY (consent_id, operator_id)
) STRICT, WITHOUT ROWID;

ALTER TABLE request_consents RENAME TO earlier_request_consents;
ALTER TABLE requests RENAME TO earlier_requests;

-- state, ended_at, changed_at and revision are stored again whenever one of the
-- request's consents changes, so that the queue can be read from this table alone.
CREATE TABLE requests (
    id               INTEGER PRIMARY KEY,
    reference        TEXT NOT NULL UNIQUE,
    kind             TEXT NOT NULL,
    operator_id      INTEGER REFERENCES operators, -- null if an API key made it
    key_name         TEXT NOT NULL DEFAULT '',
    received_at      INTEGER NOT NULL, -- when the business got it
    taken_at         INTEGER NOT NULL, -- when the portal got it
    month            TEXT NOT NULL DEFAULT '', -- of received_at, as YYYY-MM
    due_at           INTEGER NOT NULL DEFAULT 0, -- the end of its due day
    caller_confirmed INTEGER NOT NULL,
    direct           INTEGER NOT NULL, -- a supervisor withdrew a consent that no request named
    reason           BLOB, -- sealed
    ticket           BLOB, -- sealed
    ticket_hash      BLOB, -- a keyed hash
    state            TEXT NOT NULL,
    ended_at         INTEGER NOT NULL,
    changed_at       INTEGER NOT NULL,
    revision         INTEGER NOT NULL UNIQUE -- from last_revision
) STRICT;
CREATE INDEX requests_in_order ON requests (ended_at > 0, iif(ended_at = 0, due_at, -ended_at), received_at);
CREATE INDEX requests_open ON requests (due_at, received_at) WHERE state = 'open';
CREATE INDEX requests_waiting ON requests (received_at) WHERE ended_at = 0;
CREATE INDEX requests_by_time_taken ON requests (month, max(ended_at - received_at, 0), kind) WHERE ended_at > 0;
CREATE INDEX requests_by_ticket ON requests (ticket_hash) WHERE ticket_hash IS NOT NULL;
CREATE INDEX requests_without_due_day ON requests (id) WHERE due_at = 0;

-- A request from a caller who could not be found has one row, with an empty consent_id.
CREATE TABLE request_consents (
    reference      TEXT NOT NULL REFERENCES requests (reference) ON DELETE CASCADE,
    consent_id     TEXT NOT NULL,
    owner          BLOB, -- sealed: keyed hashes of the customer who asked
    state          TEXT NOT NULL,
    stopped        INTEGER NOT NULL,
    sent_at        INTEGER NOT NULL,
    closed_at      INTEGER NOT NULL, -- when it was confirmed or closed; 0 while it waits
    closed_by      INTEGER REFERENCES operators,
    closed_by_key  TEXT NOT NULL DEFAULT '',
    outcome        TEXT NOT NULL DEFAULT '',
    closing_reason BLOB, -- sealed
    PRIMARY KEY (reference, consent_id)
) STRICT, WITHOUT ROWID;

CREATE TABLE request_notes (
    reference   TEXT NOT NULL REFERENCES requests (reference) ON DELETE CASCADE,
    position    INTEGER NOT NULL,
    operator_id INTEGER REFERENCES operators,
    key_name    TEXT NOT NULL,
    written_at  INTEGER NOT NULL,
    text        BLOB NOT NULL, -- sealed
    PRIMARY KEY (reference, position)
) STRICT, WITHOUT ROWID;

-- Triggers keep these totals, so that the home page and the month's figures count no rows.
CREATE TABLE request_totals (
    month    TEXT NOT NULL,
    kind     TEXT NOT NULL,
    standing TEXT NOT NULL, -- open, sent, on time or late
    due_at   INTEGER NOT NULL, -- 0 for those that have ended
    count    INTEGER NOT NULL,
    PRIMARY KEY (month, kind, standing, due_at)
) STRICT, WITHOUT ROWID;
ALTER TABLE requests ADD COLUMN standing TEXT
    AS (CASE WHEN ended_at = 0 THEN state WHEN ended_at < due_at THEN 'on time' ELSE 'late' END);
ALTER TABLE requests ADD COLUMN waits_until INTEGER AS (iif(ended_at = 0, due_at, 0));

-- +goose StatementBegin
CREATE TRIGGER request_totals_insert AFTER INSERT ON requests BEGIN
    INSERT INTO request_totals VALUES (new.month, new.kind, new.standing, new.waits_until, 1) ON CONFLICT DO UPDATE SET count = count + 1;
END;
CREATE TRIGGER request_totals_update AFTER UPDATE OF month, due_at, state, ended_at ON requests BEGIN
    INSERT INTO request_totals VALUES (new.month, new.kind, new.standing, new.waits_until, 1) ON CONFLICT DO UPDATE SET count = count + 1;
    UPDATE request_totals SET count = count - 1 WHERE (month, kind, standing, due_at) = (old.month, old.kind, old.standing, old.waits_until);
END;
CREATE TRIGGER request_totals_delete AFTER DELETE ON requests BEGIN
    UPDATE request_totals SET count = count - 1 WHERE (month, kind, standing, due_at) = (old.month, old.kind, old.standing, old.waits_until);
END;
CREATE TRIGGER request_totals_emptied AFTER UPDATE ON request_totals WHEN new.count = 0 BEGIN
    DELETE FROM request_totals WHERE (month, kind, standing, due_at) = (new.month, new.kind, new.standing, new.due_at);
END;
-- +goose StatementEnd

INSERT INTO requests (reference, kind, operator_id, received_at, taken_at, caller_confirmed, direct, reason, state, ended_at, changed_at, revision)
SELECT reference, kind, operator_id, received_at, received_at, caller_confirmed, direct, reason,
    CASE WHEN sum(state = 'open') THEN 'open' WHEN sum(state = 'sent') THEN 'sent' WHEN sum(state = 'closed') THEN 'closed' ELSE 'confirmed' END,
    iif(min(closed_at) = 0, 0, max(closed_at)), max(received_at, max(sent_at), max(closed_at)), row_number() OVER (ORDER BY received_at)
FROM earlier_requests JOIN earlier_request_consents USING (reference) GROUP BY reference ORDER BY received_at;
INSERT INTO request_consents (reference, consent_id, state, stopped, sent_at, closed_at, closed_by, outcome, closing_reason)
SELECT reference, consent_id, state, kind = 'withdraw' AND closed_at = 0, sent_at, closed_at, closed_by,
    iif(state = 'confirmed', 'done', ''), closing_reason
FROM earlier_request_consents JOIN earlier_requests USING (reference);

-- SQL cannot open a link, so each row waits here until the program has stored its owner.
CREATE TABLE unowned_requests (
    reference  TEXT NOT NULL,
    consent_id TEXT NOT NULL,
    moved      INTEGER NOT NULL, -- the consent has had another customer ID since
    PRIMARY KEY (reference, consent_id)
) STRICT, WITHOUT ROWID;
INSERT INTO unowned_requests SELECT reference, consent_id, relinked FROM earlier_request_consents;

DROP TABLE earlier_request_consents;
DROP TABLE earlier_requests;
CREATE INDEX request_consents_by_consent ON request_consents (consent_id, closed_at);
CREATE INDEX request_consents_stopped ON request_consents (consent_id) WHERE stopped;

-- One row. It only grows, so a system that reads the requests in this order misses no change.
CREATE TABLE last_revision (revision INTEGER NOT NULL) STRICT;
INSERT INTO last_revision SELECT count(*) FROM requests;

-- A supervisor's order to withdraw several requests, which the portal works off in the background.
CREATE TABLE batches (
    id          TEXT PRIMARY KEY,
    operator_id INTEGER NOT NULL REFERENCES operators,
    address     TEXT NOT NULL,
    created_at  INTEGER NOT NULL,
    reason      BLOB -- sealed; deleted when the batch is finished
) STRICT;
CREATE TABLE batch_requests (
    batch_id  TEXT NOT NULL REFERENCES batches ON DELETE CASCADE,
    position  INTEGER NOT NULL,
    reference TEXT NOT NULL,
    finished  INTEGER NOT NULL,
    cause     TEXT NOT NULL, -- why any of its consents were not sent
    PRIMARY KEY (batch_id, position)
) STRICT, WITHOUT ROWID;
CREATE INDEX batch_requests_unfinished ON batch_requests (batch_id, position) WHERE NOT finished;

CREATE INDEX withdrawals_by_check ON withdrawals (check_at);
CREATE INDEX withdrawals_by_time ON withdrawals (requested_at);
ALTER TABLE deliveries ADD COLUMN reference TEXT NOT NULL DEFAULT ''; -- of the request that it is about
ALTER TABLE list_rows ADD COLUMN stopped_by TEXT NOT NULL DEFAULT ''; -- a request that was taken after the row was checked
