-- +goose Up

-- Hashes fall all over an index, so adding terms one by one writes a page for
-- each. An import adds them to entry_terms, which is in its order, and lists their
-- entries in unindexed. Then it adds many to search_terms, in that table's order.
CREATE TABLE entry_terms (
    entry_id  INTEGER NOT NULL REFERENCES directory ON DELETE CASCADE,
    term_hash BLOB NOT NULL,
    source    INTEGER NOT NULL,
    PRIMARY KEY (entry_id, term_hash, source)
) STRICT, WITHOUT ROWID;
INSERT INTO entry_terms (entry_id, term_hash, source)
SELECT entry_id, term_hash, source FROM search_terms INDEXED BY search_terms_by_entry ORDER BY entry_id;

ALTER TABLE search_terms RENAME TO earlier_terms;
CREATE TABLE search_terms (
    term_hash BLOB NOT NULL,
    entry_id  INTEGER NOT NULL,
    source    INTEGER NOT NULL,
    PRIMARY KEY (term_hash, entry_id, source),
    FOREIGN KEY (entry_id, term_hash, source) REFERENCES entry_terms ON DELETE CASCADE ON UPDATE CASCADE
) STRICT, WITHOUT ROWID;
INSERT INTO search_terms (term_hash, entry_id, source)
SELECT term_hash, entry_id, source FROM earlier_terms ORDER BY term_hash;
DROP TABLE earlier_terms;

CREATE TABLE unindexed (
    id       INTEGER PRIMARY KEY AUTOINCREMENT, -- never used twice, so two processes can work it off
    entry_id INTEGER NOT NULL
) STRICT;

-- How many valid entries end in each hour, for the directory's chart.
CREATE TABLE directory_ends (
    hour  INTEGER PRIMARY KEY, -- turns_at / 3600000
    count INTEGER NOT NULL
) STRICT;
INSERT INTO directory_ends (hour, count)
SELECT turns_at / 3600000, count(*) FROM directory WHERE state = 'valid' AND turns_at > 0 GROUP BY 1;

-- +goose StatementBegin
CREATE TRIGGER directory_ends_insert AFTER INSERT ON directory WHEN new.state = 'valid' AND new.turns_at > 0 BEGIN
    INSERT INTO directory_ends (hour, count) VALUES (new.turns_at / 3600000, 1)
    ON CONFLICT DO UPDATE SET count = count + 1;
END;
CREATE TRIGGER directory_ends_update AFTER UPDATE OF state, turns_at ON directory
WHEN new.state != old.state OR new.turns_at != old.turns_at BEGIN
    UPDATE directory_ends SET count = count - 1
    WHERE hour = old.turns_at / 3600000 AND old.state = 'valid' AND old.turns_at > 0;
    DELETE FROM directory_ends WHERE hour = old.turns_at / 3600000 AND count = 0;
    INSERT INTO directory_ends (hour, count)
    SELECT new.turns_at / 3600000, 1 WHERE new.state = 'valid' AND new.turns_at > 0
    ON CONFLICT DO UPDATE SET count = count + 1;
END;
CREATE TRIGGER directory_ends_delete AFTER DELETE ON directory WHEN old.state = 'valid' AND old.turns_at > 0 BEGIN
    UPDATE directory_ends SET count = count - 1 WHERE hour = old.turns_at / 3600000;
    DELETE FROM directory_ends WHERE hour = old.turns_at / 3600000 AND count = 0;
END;
-- +goose StatementEnd

-- Without the time in it, another look leaves this index alone.
DROP INDEX visits_by_consent;
CREATE INDEX visits_by_consent ON visits (consent_id);
