package desk

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/consent/personal"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/directory/search"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/request"
)

const (
	searchLife  = time.Hour
	searchBytes = 8 << 20 // bytes
	// MaxSeveral is how many of a search's consents one key press looks up.
	MaxSeveral = 25
	maxEchoed  = 100 // bytes
)

var errSearchExpired = problem.Expired("These search results have expired",
	"Results are kept for an hour, and only for the operator who searched. Nothing was done.", "Search again.")

// Destination is where a search leads. Exactly one of its strings is set.
type Destination struct {
	ConsentID  string
	Recased    bool   // the consent's ID differs from what was typed in letter case
	CustomerOf string // a consent of the one customer who was found
	Mentioned  bool   // their consent only mentions what was typed, which may be someone else's
	Reference  string // of a request
	Token      string // of the results, to be opened with Results
}

// pendingSearch is a search that has been resolved. It holds no personal value.
type pendingSearch struct {
	search.People
	kind     pasted.Kind
	pasted   bool
	split    bool     // the people were taken for one customer until their consents were looked up
	requests []string // the references of those whose ticket was typed
	echo     string   // the text, if it found nothing and is safe to show
	word     string   // what Attestr could be asked about anyway
	toErase  []string
	listedAt time.Time // when the confirmation listed toErase
}

func (s pendingSearch) size() int {
	return 2*maxEchoed + 48*(len(s.Leads)+len(s.Placeholders)+len(s.requests))
}

// Search resolves what an operator has typed or pasted.
func (d *Desk) Search(ctx context.Context, by audit.Actor, text string) (Destination, error) {
	if err := problem.CheckLength("search text", text, search.MaxText); err != nil {
		return Destination{}, err
	}
	r, query := d.with.DB.Read(ctx), pasted.ReadQuery(text)
	if asked, err := d.with.Requests.Get(r, text); err == nil && len(query.IDs) == 0 {
		return Destination{Reference: asked.Reference}, nil
	}
	references, err := d.withTicket(r, query, text)
	if err != nil {
		return Destination{}, err
	}
	result, err := d.index.Find(ctx, query)
	switch {
	case err != nil:
		return Destination{}, err
	case len(result.IDs) == 0 && len(references) == 1:
		return Destination{Reference: references[0]}, nil
	case len(result.IDs)+len(references) == 0 && request.LooksLikeReference(text):
		return Destination{}, request.ErrNotFound
	}

	customers := d.with.Directory.Customers(r)
	people, err := result.People(customers, text)
	if err != nil {
		return Destination{}, err
	}
	if result.Single() && references == nil {
		return d.toConsent(ctx, by, query, result, people.By)
	}
	found, err := customers.Among(people.Leads)
	if err != nil {
		return Destination{}, err
	}
	d.beginCall(by.OperatorID, found, people.By)
	if len(found) == 1 && result.Kind.NamesAPerson() && references == nil {
		return Destination{CustomerOf: found[0].ID, Mentioned: people.Mentioned}, d.recordSearch(ctx, by, result.Kind, len(found[0].Entries), "")
	}

	people.By = nil
	kept := pendingSearch{People: people, kind: result.Kind, pasted: result.Pasted, requests: references}
	if len(result.IDs)+len(references) == 0 && len(text) <= maxEchoed && personal.Mask(text) == text {
		kept.echo, kept.word = text, query.Word
	}
	return Destination{Token: d.searches.Keep(by.OperatorID, kept)}, nil
}

// withTicket returns the references of the requests whose ticket the text is. A consent ID
// that someone gave as a ticket still leads to its consent.
func (d *Desk) withTicket(r db.Reader, query pasted.Query, text string) (references []string, err error) {
	if mayBeATicket := request.CheckTicket(text) == nil; len(query.IDs) > 0 || !mayBeATicket {
		return nil, nil
	}
	requests, err := d.with.Requests.WithTicket(r, text)
	for _, asked := range requests {
		references = append(references, asked.Reference)
	}
	return references, err
}

// toConsent leads to the one consent that a search found. If the portal knows the ID in another
// letter case, it takes that one, but only after Attestr has refused the ID as it was typed.
func (d *Desk) toConsent(
	ctx context.Context, by audit.Actor, query pasted.Query, result search.Result, foundBy []pasted.Term,
) (Destination, error) {
	id := result.IDs[0]
	other, err := d.index.OtherCase(ctx, id)
	if err != nil {
		return Destination{}, err
	}
	if other != "" {
		found, err := d.get(ctx, lookupRequest{Query: Query{By: by, ID: id}, event: audit.Event{Action: audit.Recheck, Detail: "letter case"}})
		if err := ownFault(err); err != nil {
			return Destination{}, err
		}
		if found.Record == nil && problem.Explain(found.Trouble).TheirInput() {
			id = other
		}
	}
	customer, err := d.with.Directory.Customers(d.with.DB.Read(ctx)).Of(id)
	if err != nil {
		return Destination{}, err
	}
	// This may be the next caller, who has not been confirmed.
	d.callers.edit(by.OperatorID, directory.IDs(customer.Entries), func(n *callerState) {
		n.confirmation, n.foundBy = "", slices.Compact(slices.Concat(n.foundBy, d.hashValues(foundBy)))
	})
	recased := result.Kind == pasted.ByID && !slices.Contains(slices.Concat(query.IDs, query.PossibleIDs), id)
	return Destination{ConsentID: id, Recased: recased}, d.recordSearch(ctx, by, result.Kind, 1, id)
}

func (d *Desk) hashValues(values []pasted.Term) []string {
	hashes := make([]string, len(values))
	for i, value := range values {
		hashes[i] = d.with.Directory.HashValue(value)
	}
	return hashes
}

// beginCall forgets what was done for an earlier caller, and notes what this one was found by.
func (d *Desk) beginCall(operatorID int64, customers []directory.Customer, by []pasted.Term) {
	hashes := d.hashValues(by)
	for _, customer := range customers {
		d.callers.edit(operatorID, directory.IDs(customer.Entries), func(n *callerState) { *n = callerState{foundBy: hashes} })
	}
}

func (d *Desk) recordSearch(ctx context.Context, by audit.Actor, kind pasted.Kind, found int, id string) error {
	return d.with.Log.Record(ctx, by, audit.Event{Action: audit.Search, ConsentID: id, Detail: fmt.Sprintf("by %s, %d found", kind, found)})
}
