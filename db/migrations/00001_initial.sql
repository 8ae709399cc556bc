-- Times are Unix milliseconds, and 0 means never. A column marked "sealed" is
-- encrypted with a key derived from secret.key, and bound to its row.

-- +goose Up
CREATE TABLE facts (
    name  TEXT PRIMARY KEY,
    value BLOB NOT NULL
) STRICT;

CREATE TABLE tallies (
    name  TEXT NOT NULL,
    day   TEXT NOT NULL,
    count INTEGER NOT NULL,
    PRIMARY KEY (name, day)
) STRICT, WITHOUT ROWID;

CREATE TABLE operators (
    id            INTEGER PRIMARY KEY,
    email         TEXT NOT NULL UNIQUE, -- in lower case
    name          TEXT NOT NULL,
    role          TEXT NOT NULL,
    password_hash TEXT NOT NULL,
    disabled      INTEGER NOT NULL DEFAULT 0,
    code_secret   BLOB, -- sealed
    code_step     INTEGER NOT NULL DEFAULT 0, -- of the last one-time code used
    signed_in_at  INTEGER NOT NULL DEFAULT 0
) STRICT;

CREATE TABLE recovery_codes (
    operator_id INTEGER NOT NULL REFERENCES operators,
    code_hash   BLOB NOT NULL,
    PRIMARY KEY (operator_id, code_hash)
) STRICT, WITHOUT ROWID;

CREATE TABLE sessions (
    token_hash  BLOB PRIMARY KEY,
    id          TEXT NOT NULL, -- names the session on a page
    operator_id INTEGER NOT NULL REFERENCES operators,
    method      TEXT NOT NULL,
    address     TEXT NOT NULL,
    browser     TEXT NOT NULL,
    created_at  INTEGER NOT NULL,
    seen_at     INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
CREATE INDEX sessions_by_operator ON sessions (operator_id);

CREATE TABLE links (
    token_hash  BLOB PRIMARY KEY,
    operator_id INTEGER NOT NULL UNIQUE, -- 0 for the link that creates the first admin
    expires_at  INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE copies (
    consent_id TEXT PRIMARY KEY,
    fetched_at INTEGER NOT NULL,
    used_at    INTEGER NOT NULL,
    snapshot   BLOB NOT NULL, -- sealed
    body       BLOB NOT NULL  -- sealed
) STRICT;
CREATE INDEX copies_by_use ON copies (used_at);

CREATE TABLE search_terms (
    term_hash  BLOB NOT NULL,
    consent_id TEXT NOT NULL REFERENCES copies ON DELETE CASCADE,
    PRIMARY KEY (term_hash, consent_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX search_terms_by_consent ON search_terms (consent_id);

CREATE TABLE visits (
    operator_id INTEGER NOT NULL REFERENCES operators,
    consent_id  TEXT NOT NULL,
    seen_at     INTEGER NOT NULL,
    revealed_at INTEGER NOT NULL,
    fetched_at  INTEGER NOT NULL, -- of the record that was seen
    snapshot    BLOB NOT NULL,    -- sealed
    PRIMARY KEY (operator_id, consent_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX visits_by_operator ON visits (operator_id, seen_at);
CREATE INDEX visits_by_consent ON visits (consent_id, seen_at);

CREATE TABLE saved_lookups (
    operator_id INTEGER NOT NULL REFERENCES operators,
    consent_id  TEXT NOT NULL,
    saved_at    INTEGER NOT NULL,
    watch       INTEGER NOT NULL,
    note        BLOB, -- sealed
    PRIMARY KEY (operator_id, consent_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX saved_lookups_by_operator ON saved_lookups (operator_id, saved_at);
CREATE INDEX saved_lookups_by_consent ON saved_lookups (consent_id);

CREATE TABLE watches (
    consent_id TEXT PRIMARY KEY,
    checked_at INTEGER NOT NULL,
    changed_at INTEGER NOT NULL,
    turns_at   INTEGER NOT NULL, -- when time alone will next change the verdict
    ends_at    INTEGER NOT NULL, -- set while it is valid
    ended_at   INTEGER NOT NULL, -- when it was first seen to have ended
    snapshot   BLOB              -- sealed
) STRICT;
CREATE INDEX watches_by_check ON watches (checked_at);
CREATE INDEX watches_by_turn ON watches (turns_at);

CREATE TABLE deliveries (
    id         TEXT PRIMARY KEY, -- the webhook-id
    consent_id TEXT NOT NULL,
    state      TEXT NOT NULL,
    attempts   INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    next_at    INTEGER NOT NULL,
    result     TEXT NOT NULL,
    payload    BLOB NOT NULL -- sealed
) STRICT;
CREATE INDEX deliveries_by_state ON deliveries (state, next_at);

CREATE TABLE withdrawals (
    consent_id   TEXT PRIMARY KEY,
    operator_id  INTEGER NOT NULL REFERENCES operators,
    state        TEXT NOT NULL,
    requested_at INTEGER NOT NULL,
    check_at     INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE withdrawal_requests (
    consent_id   TEXT NOT NULL,
    operator_id  INTEGER NOT NULL REFERENCES operators,
    requested_at INTEGER NOT NULL,
    reason       BLOB NOT NULL, -- sealed
    PRIMARY KEY (consent_id, operator_id)
) STRICT, WITHOUT ROWID;

CREATE TABLE lists (
    id          TEXT PRIMARY KEY,
    operator_id INTEGER NOT NULL REFERENCES operators,
    state       TEXT NOT NULL,
    cause       TEXT NOT NULL, -- of a pause
    as_of       TEXT NOT NULL, -- YYYY-MM-DD, or empty for now
    created_at  INTEGER NOT NULL,
    source      BLOB NOT NULL  -- sealed
) STRICT;

CREATE TABLE list_rows (
    list_id    TEXT NOT NULL REFERENCES lists ON DELETE CASCADE,
    position   INTEGER NOT NULL,
    consent_id TEXT NOT NULL,
    outcome    TEXT NOT NULL, -- empty until it is checked
    ends_at    INTEGER NOT NULL,
    cell       BLOB, -- sealed
    result     BLOB, -- sealed
    PRIMARY KEY (list_id, position)
) STRICT, WITHOUT ROWID;
CREATE INDEX list_rows_by_outcome ON list_rows (list_id, outcome, position, consent_id, ends_at);
CREATE INDEX list_rows_by_consent ON list_rows (consent_id, list_id);

CREATE TABLE audit_log (
    id          INTEGER PRIMARY KEY,
    at          INTEGER NOT NULL,
    operator_id INTEGER NOT NULL, -- 0 for a command, or nobody signed in
    actor       TEXT NOT NULL,
    address     TEXT NOT NULL,
    action      TEXT NOT NULL,
    consent_id  TEXT NOT NULL,
    reason      TEXT NOT NULL,
    outcome     TEXT NOT NULL,
    detail      TEXT NOT NULL,
    mac         BLOB NOT NULL
);
CREATE INDEX audit_log_by_time ON audit_log (at);
CREATE INDEX audit_log_by_operator ON audit_log (operator_id, at);
CREATE INDEX audit_log_by_consent ON audit_log (consent_id, at);
CREATE INDEX audit_log_by_action ON audit_log (action, at);
-- Views are most of an operator's entries, so audit_log_by_operator finds those.
CREATE INDEX audit_log_by_operator_action ON audit_log (operator_id, action, at) WHERE action != 'view';
