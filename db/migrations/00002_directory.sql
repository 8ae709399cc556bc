-- Times are Unix milliseconds, and 0 means never. "Sealed" is as in 00001.

-- +goose Up

-- The columns beside the sealed ones let SQLite filter and count.
CREATE TABLE directory (
    id         INTEGER PRIMARY KEY,
    consent_id TEXT NOT NULL UNIQUE,
    state      TEXT NOT NULL DEFAULT 'unchecked',
    turns_at   INTEGER NOT NULL DEFAULT 0, -- when the state must be worked out again
    checked_at INTEGER NOT NULL DEFAULT 0,
    used_at    INTEGER NOT NULL DEFAULT 0, -- last looked up, or shown as a stored copy
    linked_at  INTEGER NOT NULL DEFAULT 0,
    findings   INTEGER NOT NULL DEFAULT 0,
    account    TEXT NOT NULL DEFAULT '',
    purpose    BLOB, -- a keyed hash
    snapshot   BLOB, -- sealed
    link       BLOB  -- sealed
) STRICT;
CREATE INDEX directory_by_any_case ON directory (consent_id COLLATE NOCASE);
CREATE INDEX directory_by_state ON directory (state);
-- With the state in it, the coming ends are counted without reading the table.
CREATE INDEX directory_by_turn ON directory (turns_at, id, state) WHERE turns_at > 0;
CREATE INDEX directory_by_check ON directory (checked_at) WHERE checked_at > 0;
CREATE INDEX directory_by_purpose ON directory (purpose) WHERE purpose IS NOT NULL;
CREATE INDEX directory_by_finding ON directory (id) WHERE findings > 0;

-- Counting a million entries would take a second, so triggers keep the totals.
CREATE TABLE directory_totals (
    state TEXT PRIMARY KEY,
    count INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
INSERT INTO directory_totals (state, count)
VALUES ('valid', 0), ('not-valid', 0), ('unknown', 0), ('gone', 0), ('unchecked', 0);

-- +goose StatementBegin
CREATE TRIGGER directory_counts_insert AFTER INSERT ON directory BEGIN
    UPDATE directory_totals SET count = count + 1 WHERE state = new.state;
END;
CREATE TRIGGER directory_counts_update AFTER UPDATE OF state ON directory WHEN new.state != old.state BEGIN
    UPDATE directory_totals SET count = count - 1 WHERE state = old.state;
    UPDATE directory_totals SET count = count + 1 WHERE state = new.state;
END;
CREATE TRIGGER directory_counts_delete AFTER DELETE ON directory BEGIN
    UPDATE directory_totals SET count = count - 1 WHERE state = old.state;
END;
-- +goose StatementEnd

-- An unconfirmed withdrawal bears on the state.
-- +goose StatementBegin
CREATE TRIGGER withdrawal_begins AFTER INSERT ON withdrawals BEGIN
    UPDATE directory SET turns_at = 1 WHERE consent_id = new.consent_id;
END;
CREATE TRIGGER withdrawal_ends AFTER DELETE ON withdrawals BEGIN
    UPDATE directory SET turns_at = 1 WHERE consent_id = old.consent_id;
END;
-- +goose StatementEnd
ALTER TABLE withdrawals ADD COLUMN attestr_id TEXT NOT NULL DEFAULT '';

-- SQL cannot open what format 1 sealed. Each consent waits here until the
-- program has made its entry, by today's rules.
CREATE TABLE unfiled (
    consent_id     TEXT PRIMARY KEY,
    used_at        INTEGER NOT NULL,
    watched_at     INTEGER NOT NULL,
    watch_snapshot BLOB -- sealed, as watches.snapshot
) STRICT;
INSERT INTO unfiled (consent_id, used_at, watched_at, watch_snapshot)
SELECT known.consent_id, coalesce(c.used_at, 0), coalesce(w.checked_at, 0), w.snapshot
FROM (
    SELECT consent_id FROM copies
    UNION SELECT consent_id FROM visits
    UNION SELECT consent_id FROM watches WHERE snapshot IS NOT NULL
) known
LEFT JOIN copies c USING (consent_id)
LEFT JOIN watches w USING (consent_id);

DROP TABLE search_terms;
CREATE TABLE search_terms (
    term_hash BLOB NOT NULL,
    entry_id  INTEGER NOT NULL REFERENCES directory ON DELETE CASCADE,
    source    INTEGER NOT NULL,
    PRIMARY KEY (term_hash, entry_id, source)
) STRICT, WITHOUT ROWID;
CREATE INDEX search_terms_by_entry ON search_terms (entry_id);

DROP INDEX copies_by_use;
ALTER TABLE copies DROP COLUMN snapshot;
ALTER TABLE copies DROP COLUMN used_at;
ALTER TABLE copies ADD COLUMN attestr_id TEXT NOT NULL DEFAULT '';
ALTER TABLE watches DROP COLUMN snapshot;

-- The Attestr accounts that each token and address has answered for.
CREATE TABLE accounts (
    id          INTEGER PRIMARY KEY,
    credentials TEXT NOT NULL, -- a fingerprint; empty for format 1
    account     TEXT NOT NULL,
    UNIQUE (credentials, account)
) STRICT;

CREATE TABLE imports (
    id         TEXT PRIMARY KEY,
    actor      TEXT NOT NULL,
    state      TEXT NOT NULL,
    started_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL,
    total      INTEGER NOT NULL,
    added      INTEGER NOT NULL DEFAULT 0,
    changed    INTEGER NOT NULL DEFAULT 0,
    same       INTEGER NOT NULL DEFAULT 0,
    repeated   INTEGER NOT NULL DEFAULT 0,
    refused    INTEGER NOT NULL DEFAULT 0,
    file       BLOB -- its name, sealed
) STRICT;

CREATE TABLE import_refusals (
    import_id TEXT NOT NULL REFERENCES imports ON DELETE CASCADE,
    position  INTEGER NOT NULL,
    cause     TEXT NOT NULL, -- never quotes a cell
    PRIMARY KEY (import_id, position)
) STRICT, WITHOUT ROWID;

CREATE TABLE api_keys (
    id         INTEGER PRIMARY KEY,
    name       TEXT NOT NULL,
    scopes     TEXT NOT NULL, -- with commas
    key_hash   BLOB NOT NULL UNIQUE,
    created_at INTEGER NOT NULL,
    used_at    INTEGER NOT NULL DEFAULT 0,
    revoked_at INTEGER NOT NULL DEFAULT 0
) STRICT;
CREATE UNIQUE INDEX api_keys_by_name ON api_keys (name COLLATE NOCASE) WHERE revoked_at = 0;

CREATE TABLE api_watches (
    consent_id TEXT NOT NULL,
    key_id     INTEGER NOT NULL REFERENCES api_keys,
    PRIMARY KEY (consent_id, key_id)
) STRICT, WITHOUT ROWID;

-- Each system's last check of a consent.
CREATE TABLE api_checks (
    consent_id TEXT NOT NULL,
    key_id     INTEGER NOT NULL REFERENCES api_keys,
    checked_at INTEGER NOT NULL,
    allowed_at INTEGER NOT NULL, -- when it was last told yes
    PRIMARY KEY (consent_id, key_id)
) STRICT, WITHOUT ROWID;

ALTER TABLE operators ADD COLUMN disabled_at INTEGER NOT NULL DEFAULT 0;
UPDATE operators SET disabled_at = unixepoch() * 1000 WHERE disabled;
DELETE FROM watches WHERE NOT EXISTS (
    SELECT 1 FROM saved_lookups s JOIN operators o ON o.id = s.operator_id
    WHERE s.consent_id = watches.consent_id AND s.watch AND NOT o.disabled
);
