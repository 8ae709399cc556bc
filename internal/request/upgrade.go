package request

import (
	"context"
	"errors"
	"strconv"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/ops/keyring"
)

// ownAtOnce keeps each transaction of the upgrade short.
const ownAtOnce = 200

// Upgrade finishes what the migrations could not do for the requests of earlier formats.
// It can be cut off at any point and run again, and it announces nothing. The directory
// must have been upgraded first.
func (s *Service) Upgrade(ctx context.Context) error {
	for {
		unowned, err := s.DB.Read(ctx).UnownedRequests(1)
		if err != nil {
			return err
		}
		if len(unowned) == 0 {
			break
		}
		if err := s.DB.Write(ctx, s.storeSomeOwners); err != nil {
			return err
		}
	}
	if err := s.reschedule(ctx, false); err != nil {
		return err
	}

	r := s.DB.Read(ctx)
	former, formerErr := r.FormerRequests()
	withdrawals, err := r.WithdrawalsWithoutRequest()
	if err := errors.Join(formerErr, err); err != nil || len(former)+len(withdrawals) == 0 {
		return err
	}
	return s.DB.Write(ctx, func(tx db.Tx) error { return errors.Join(s.addFormerRequests(tx), s.addFormerWithdrawals(tx)) })
}

// storeSomeOwners gives the requests of format 4 their consents' present customers. One
// whose consent had moved becomes nobody's.
func (s *Service) storeSomeOwners(tx db.Tx) error {
	unowned, err := tx.UnownedRequests(ownAtOnce)
	if err != nil {
		return err
	}
	customers := s.Directory.Customers(tx.Reader)
	for _, row := range unowned {
		var owner directory.Owner
		if !row.Moved {
			customer, err := customers.Of(row.ConsentID)
			if err != nil {
				return err
			}
			owner = customer.AsOwner(row.ConsentID)
		}
		stored := db.RequestOwner{Reference: row.Reference, ConsentID: row.ConsentID}
		if stored.Owner, err = s.Directory.SealOwner(row.Reference, row.ConsentID, owner); err != nil {
			return err
		}
		if err := errors.Join(tx.SetRequestOwner(stored), tx.DeleteUnownedRequest(row)); err != nil {
			return err
		}
	}
	return nil
}

// addFormerRequests makes a request of each one that formats 1 to 3 left waiting.
func (s *Service) addFormerRequests(tx db.Tx) error {
	former, err := tx.FormerRequests()
	if err != nil {
		return err
	}
	for _, old := range former {
		place := keyring.Place{"withdrawal_requests.reason", old.ConsentID, strconv.FormatInt(old.OperatorID, 10)}
		n := New{Kind: Withdraw, ConsentIDs: []string{old.ConsentID}, By: audit.Actor{OperatorID: old.OperatorID}, ReceivedAt: old.RequestedAt}
		n.Reason = s.openText(place, old.Reason)
		if _, err := s.insert(tx, n, old.RequestedAt); err != nil {
			return err
		}
	}
	return tx.DeleteFormerRequests()
}

// addFormerWithdrawals marks as sent the requests behind each unconfirmed withdrawal of
// formats 1 to 3, and makes a request for one that had none.
func (s *Service) addFormerWithdrawals(tx db.Tx) error {
	withdrawals, err := tx.WithdrawalsWithoutRequest()
	if err != nil {
		return err
	}
	for _, w := range withdrawals {
		asked, err := withdrawalRows(tx.Reader, w.ConsentID)
		if err == nil && len(asked) == 0 {
			n := New{Kind: Withdraw, ConsentIDs: []string{w.ConsentID}, By: audit.Actor{OperatorID: w.OperatorID}, ReceivedAt: w.RequestedAt, direct: true}
			_, err = s.insert(tx, n, w.RequestedAt)
		}
		if err := errors.Join(err, tx.MarkFormerRequestsSent(w)); err != nil {
			return err
		}
	}
	return nil
}
