-- +goose Up
-- Who an operator is at the identity provider, from their first single sign-on.
CREATE TABLE identities (
    operator_id INTEGER PRIMARY KEY REFERENCES operators,
    issuer      TEXT NOT NULL,
    subject     TEXT NOT NULL,
    UNIQUE (issuer, subject)
) STRICT;
