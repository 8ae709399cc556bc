package desk

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/problem"
)

// Guessing is limited for each operator and customer.
const (
	maxWrongAnswers  = 5
	wrongAnswersLife = 15 * time.Minute
)

var errTooManyAnswers = problem.TooMany("Too many wrong answers",
	"The limit is 5 wrong answers in 15 minutes for one customer, so this one was not compared.",
	"Treat the caller as not confirmed, or wait and ask again.")

// Confirmation is how a caller's answer compared. The values are the audit log's outcomes.
type Confirmation string

// The results. The zero value means that nobody has asked.
const (
	Matches  Confirmation = "match"
	Differs  Confirmation = "no match"           // it is not theirs, or another customer has it too
	Searched Confirmation = "same as the search" // it is what they were found by, and so proves nothing
)

// Confirm compares one more thing that a caller says with the customer's values. The
// answer itself is neither stored nor logged.
func (d *Desk) Confirm(ctx context.Context, q Query, answer string) error {
	if answer == "" {
		return problem.Invalid("Type what the caller says: a whole phone number, email, customer ID or reference.")
	}
	customer, customers, err := d.customerOf(d.with.DB.Read(ctx), q.ID)
	if err != nil {
		return err
	}
	result, err := d.compare(q.By.OperatorID, customers, customer, answer)
	if err != nil {
		return err
	}

	// The count is read in the entry's own transaction, so the limit holds for answers that arrive together.
	ids := directory.IDs(customer.Entries)
	err = d.with.Log.Do(ctx, q.By, audit.Event{Action: audit.Confirm, ConsentID: q.ID, Outcome: string(result)}, func(tx db.Tx) error {
		now := d.with.Clock.Now()
		switch wrong, err := tx.CountWrongAnswers(q.By.OperatorID, ids, now.Add(-wrongAnswersLife), now); {
		case wrong >= maxWrongAnswers:
			return errTooManyAnswers
		case err != nil || result != Differs:
			return err
		}
		return tx.AddWrongAnswer(q.By.OperatorID, q.ID, now)
	})
	if err != nil {
		result = ""
	}
	for _, id := range ids {
		d.callers.edit(q.By.OperatorID, []string{id}, func(n *callerState) {
			n.confirmation, n.confirmedAt, n.confirmedAs, n.confirmedWith = result, d.with.Clock.Now(), customer.AsOwner(id), ids
		})
	}
	return err
}

func (d *Desk) compare(operatorID int64, customers *directory.Customers, customer directory.Customer, answer string) (Confirmation, error) {
	exact := pasted.ReadValue(answer)
	said := valuesSaid(customer, answer)
	if slices.ContainsFunc(said, func(value pasted.Term) bool { return d.foundBy(operatorID, customer, value) }) {
		return Searched, nil
	}
	for _, value := range said {
		if shared, err := customers.Shared(customer, value, !slices.Contains(exact, value)); shared || err != nil {
			return Differs, err
		}
	}
	if len(said) == 0 {
		return Differs, nil
	}
	return Matches, nil
}

// valuesSaid returns the customer's values and references that a text is, in any letter case.
func valuesSaid(customer directory.Customer, text string) []pasted.Term {
	readings := append(pasted.ReadValue(text), pasted.ReferenceTerm(text))
	return slices.DeleteFunc(append(customer.Values(), customer.References()...), func(value pasted.Term) bool {
		return !slices.ContainsFunc(readings, func(said pasted.Term) bool {
			return said.Kind == value.Kind && strings.EqualFold(said.Text, value.Text)
		})
	})
}

// askable returns the kinds of value that could confirm the caller.
func (d *Desk) askable(operatorID int64, customers *directory.Customers, customer directory.Customer) ([]pasted.Kind, error) {
	var useful []pasted.Term
	for _, value := range append(customer.Values(), customer.References()...) {
		if slices.Contains(kindsOf(useful), value.Kind) || d.foundBy(operatorID, customer, value) {
			continue
		}
		shared, err := customers.Shared(customer, value, false)
		if err != nil {
			return nil, err
		}
		if !shared {
			useful = append(useful, value)
		}
	}
	return kindsOf(useful), nil
}

// confirmation is the result of the operator's last attempt, if it covers all of some of a
// customer's consents, and the customer has neither lost a consent nor been split since. After
// a split, nobody knows which of the people gave the answer.
func (d *Desk) confirmation(operatorID int64, customer directory.Customer, ids []string) Confirmation {
	result := d.callers.get(operatorID, ids[0]).confirmation
	for _, id := range ids {
		note := d.callers.get(operatorID, id)
		lostOne := slices.ContainsFunc(note.confirmedWith, func(other string) bool { return !customer.Has(other) })
		same := customer.Is(note.confirmedAs, id) && !lostOne
		if !same || note.confirmation != result || !d.within(note.confirmedAt, confirmationLife) {
			return ""
		}
	}
	return result
}

func (d *Desk) foundBy(operatorID int64, customer directory.Customer, value pasted.Term) bool {
	hash := d.with.Directory.HashValue(value)
	return slices.ContainsFunc(customer.Entries, func(e directory.Entry) bool {
		return slices.Contains(d.callers.get(operatorID, e.ID).foundBy, hash)
	})
}
