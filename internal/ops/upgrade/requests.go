package upgrade

import (
	"errors"
	"strconv"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/request"
)

// storeOwner gives a request of format 4 its consent's present customer. If the consent had
// moved since the request, the request becomes nobody's.
func (s *Service) storeOwner(tx db.Tx, row db.UnownedRequest) (err error) {
	var owner directory.Owner
	if !row.Moved {
		customer, err := s.Directory.Customers(tx.Reader).Of(row.ConsentID)
		if err != nil {
			return err
		}
		owner = customer.AsOwner(row.ConsentID)
	}
	stored := db.RequestOwner{Reference: row.Reference, ConsentID: row.ConsentID}
	if stored.Owner, err = s.Directory.SealOwner(row.Reference, row.ConsentID, owner); err != nil {
		return err
	}
	return errors.Join(tx.SetRequestOwner(stored), tx.DeleteUnownedRequest(row))
}

// addFormerRequest makes a request of one that formats 1 to 3 left waiting.
func (s *Service) addFormerRequest(tx db.Tx, old db.FormerRequest) error {
	reason, err := s.Keys.Open(keyring.Place{"withdrawal_requests.reason", old.ConsentID, strconv.FormatInt(old.OperatorID, 10)}, old.Reason)
	if err != nil {
		reason = []byte("(The stored reason is damaged.)")
	}
	n := toWithdraw(old.ConsentID, old.OperatorID, old.RequestedAt)
	n.Reason = string(reason)
	return errors.Join(s.Requests.Restore(tx, n), tx.DeleteFormerRequest(old))
}

// addFormerWithdrawal marks as sent the requests behind an unconfirmed withdrawal of formats
// 1 to 3. If it had none, it gets one of its own.
func (s *Service) addFormerWithdrawal(tx db.Tx, w db.Withdrawal) error {
	asked, err := s.Requests.For(tx.Reader, w.ConsentID)
	if err == nil && !request.Waiting(asked, request.Withdraw) {
		n := toWithdraw(w.ConsentID, w.OperatorID, w.RequestedAt)
		n.Direct = true
		err = s.Requests.Restore(tx, n)
	}
	return errors.Join(err, tx.MarkFormerRequestsSent(w))
}

func toWithdraw(consentID string, operatorID int64, at time.Time) request.New {
	return request.New{Kind: request.Withdraw, ConsentIDs: []string{consentID}, By: audit.Actor{OperatorID: operatorID}, ReceivedAt: at}
}
