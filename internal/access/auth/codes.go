package auth

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"net/http"
	"strconv"
	"strings"

	"github.com/pquerna/otp"
	"github.com/pquerna/otp/hotp"
	"github.com/pquerna/otp/totp"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/problem"
)

const (
	codePeriod    = 30 // seconds
	recoveryCodes = 10
)

var (
	errWrongCode = &problem.Refusal{Status: http.StatusUnauthorized, Text: "That code is wrong or has been used. Try the next one."}
	errHasCodes  = problem.Conflict("One-time codes are already on for your account.")
	errNoCodes   = problem.Conflict("One-time codes are off for your account, so it has no recovery codes.")
	codeSpacing  = strings.NewReplacer(" ", "", "-", "", "\u00a0", "")
)

func secretPlace(operatorID int64) keyring.Place {
	return keyring.Place{"operators.code_secret", strconv.FormatInt(operatorID, 10)}
}

// OfferCodes returns the key for an authenticator app. It is derived from the
// session, so nothing is stored until the operator shows that it works.
func (s *Service) OfferCodes(ctx context.Context, session Session) (*otp.Key, error) {
	row, err := s.db.Read(ctx).Operator(session.Operator.ID)
	switch {
	case err != nil:
		return nil, err
	case row.CodeSecret != nil:
		return nil, errHasCodes
	}
	secret := s.keys.Hash("code secret", session.ID, strconv.FormatInt(row.CodeStep, 10))[:20]
	return totp.Generate(totp.GenerateOpts{Issuer: "consentdesk", AccountName: row.Email, Period: codePeriod, Secret: secret})
}

// AddCodes switches one-time codes on, and returns the recovery codes.
func (s *Service) AddCodes(ctx context.Context, session Session, address, code string) ([]string, error) {
	key, err := s.OfferCodes(ctx, session)
	if err != nil {
		return nil, err
	}
	step := s.stepOf(key.Secret(), code)
	if step == 0 {
		return nil, problem.Invalid("That code does not match. Check the time on your phone, and enter the code that it shows now.")
	}
	codes, hashes := s.newRecoveryCodes()
	id := session.Operator.ID
	return codes, s.change(ctx, session.Operator.At(address), session.target(), "one-time codes added", func(tx db.Tx, o *db.Operator) error {
		if o.CodeSecret != nil {
			return errHasCodes
		}
		o.CodeSecret, o.CodeStep = s.keys.Seal(secretPlace(id), []byte(key.Secret())), step
		if err := tx.SetRecoveryCodes(id, hashes); err != nil {
			return err
		}
		return tx.DeleteSessions(id, session.ID)
	})
}

func (s *Service) newRecoveryCodes() (codes []string, hashes [][]byte) {
	for range recoveryCodes {
		text := strings.ToLower(rand.Text())
		code := text[:4] + "-" + text[4:8] + "-" + text[8:12]
		codes, hashes = append(codes, code), append(hashes, s.recoveryHash(code))
	}
	return codes, hashes
}

// RenewRecoveryCodes replaces all the recovery codes of an operator who gives their password.
func (s *Service) RenewRecoveryCodes(ctx context.Context, session Session, address, password string) ([]string, error) {
	if err := s.confirmPassword(ctx, session, address, password); err != nil {
		return nil, err
	}
	codes, hashes := s.newRecoveryCodes()
	by := session.Operator.At(address)
	return codes, s.change(ctx, by, session.target(), "recovery codes replaced", func(tx db.Tx, o *db.Operator) error {
		if o.CodeSecret == nil {
			return errNoCodes
		}
		return tx.SetRecoveryCodes(o.ID, hashes)
	})
}

// RecoveryCodesLeft counts an operator's unused recovery codes.
func (s *Service) RecoveryCodesLeft(ctx context.Context, operatorID int64) (int, error) {
	return s.db.Read(ctx).CountRecoveryCodes(operatorID)
}

// RemoveOwnCodes switches one-time codes off for an operator who gives their password.
func (s *Service) RemoveOwnCodes(ctx context.Context, session Session, address, password string) error {
	if err := s.confirmPassword(ctx, session, address, password); err != nil {
		return err
	}
	return s.change(ctx, session.Operator.At(address), session.target(), "one-time codes removed", removeCodes)
}

func removeCodes(tx db.Tx, o *db.Operator) error {
	o.CodeSecret = nil
	return tx.SetRecoveryCodes(o.ID, nil)
}

// EnterCode trades a session that awaits a code for a full one's token.
func (s *Service) EnterCode(ctx context.Context, v Visitor, session Session, code string) (string, error) {
	var row db.Operator
	var method Method
	// Inside the transaction, guesses are counted one after another.
	err := s.db.Write(ctx, func(tx db.Tx) (err error) {
		if err := s.throttle.check(session.Operator.Email, v.Address); err != nil {
			return err
		}
		if row, err = tx.Operator(session.Operator.ID); err != nil {
			return err
		}
		if method, err = s.useCode(tx, row, code); err != nil {
			s.throttle.fail(row.Email, v.Address)
			return err
		}
		return tx.DeleteSession(row.ID, session.ID)
	})
	switch {
	case errors.Is(err, errWrongCode):
		return "", s.logFailure(ctx, row, v.Address, "wrong one-time code", err)
	case err != nil:
		return "", err
	}
	return s.start(ctx, v, row, method)
}

// useCode takes a code from the app or a recovery code, and returns which it was.
func (s *Service) useCode(tx db.Tx, row db.Operator, code string) (Method, error) {
	secret, err := s.keys.Open(secretPlace(row.ID), row.CodeSecret)
	if err != nil {
		return "", err
	}
	// If the last used step lies in the future, a wrong clock stored it, and it must not block new codes.
	ahead := row.CodeStep > s.now().Unix()/codePeriod+1
	if step := s.stepOf(string(secret), code); secret != nil && step != 0 && (step > row.CodeStep || ahead) {
		row.CodeStep = step
		return methodCode, tx.UpdateOperator(row)
	}
	if err = tx.UseRecoveryCode(row.ID, s.recoveryHash(code)); errors.Is(err, db.ErrNotFound) {
		return "", errWrongCode
	}
	return methodRecoveryCode, err
}

// stepOf returns the period that a code is for, or 0. It allows one period of
// drift either way.
func (s *Service) stepOf(secret, code string) int64 {
	now := s.now().Unix() / codePeriod
	for step := now + 1; step >= max(now-1, 1); step-- {
		if hotp.Validate(codeSpacing.Replace(code), uint64(step), secret) { //nolint:gosec // step is positive
			return step
		}
	}
	return 0
}

func (s *Service) recoveryHash(code string) []byte {
	return s.keys.LastingHash(sha256.Size, "recovery code", strings.ToLower(codeSpacing.Replace(strings.TrimSpace(code))))
}
