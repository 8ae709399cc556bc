package consent

import (
	"slices"
	"strings"

	"github.com/consentdesk/consentdesk/internal/consent/jsontree"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/consent/words"
)

// These bound the work that one record can cause.
const (
	maxTerms   = 200
	maxScanned = 20_000 // phones and emails, before repeats are dropped
)

// A phone or an email under one of these words is not the customer's own.
var otherPeopleWords = words.SetOf(
	"by actor agent operator staff member officer manager employee executive rm admin sales",
	"support helpline helpdesk care tollfree sender from dpo grievance purpose notice",
	"dealer dsa partner merchant vendor broker branch store shop office employer company business org lender",
	"nominee guardian guarantor witness referee referrer reference emergency co coapplicant",
	"father mother parent spouse husband wife relative family")

// Terms are what a consent can be found by. They are not masked.
type Terms struct {
	// CustomerID is the exact value of the field that was taught as the customer, or empty.
	CustomerID string
	// Principal is the consentPrincipalUserId, exactly as written.
	Principal string
	// Names are the consent's number and references.
	Names []pasted.Term
	// Customer names the person: the two IDs above, and their own phones and emails in data.
	Customer []pasted.Term
	// Mentions are all other phones and emails. They find the consent, but name nobody.
	Mentions []pasted.Term
}

// Terms returns what the consent can be found by.
func (r *Record) Terms() Terms {
	t := Terms{
		CustomerID: strings.TrimSpace(r.customerID.Unmasked()),
		Principal:  strings.TrimSpace(r.Data.Get(principalKey).Unmasked()),
		Names:      []pasted.Term{pasted.ReferenceTerm(r.Root.Get("number").Unmasked())},
	}
	for _, v := range r.Data.All("consentreferenceid", "consentevidenceref") {
		t.Names = append(t.Names, pasted.ReferenceTerm(v.Unmasked()))
	}
	own, others := r.contacts()
	t.Names = distinctTerms(t.Names)
	t.Customer = distinctTerms(slices.Concat(pasted.CustomerTerms(t.CustomerID), pasted.CustomerTerms(t.Principal), own))
	t.Mentions = slices.DeleteFunc(distinctTerms(others), func(term pasted.Term) bool { return slices.Contains(t.Customer, term) })
	return t
}

// contacts returns the phones and emails in the record: the customer's own, and all others.
func (r *Record) contacts() (own, others []pasted.Term) {
	type text struct {
		text  string
		isOwn bool
	}
	scanned := map[text]bool{}
	var visit func(v jsontree.Value, isOwn bool)
	visit = func(v jsontree.Value, isOwn bool) {
		if !v.IsMasked() { // every phone and email is masked
			return
		}
		isOwn = isOwn && !otherPeopleWords.HasAny(words.Split(v.Key()))
		for _, child := range v.Children() {
			visit(child, isOwn)
		}
		isFull := isOwn && len(own) >= maxScanned || !isOwn && len(others) >= maxScanned
		if isFull || !v.IsScalar() || scanned[text{v.Unmasked(), isOwn}] {
			return
		}
		scanned[text{v.Unmasked(), isOwn}] = true
		if isOwn {
			own = append(own, pasted.ContactTerms(v.Unmasked())...)
		} else {
			others = append(others, pasted.ContactTerms(v.Unmasked())...)
		}
	}
	// The members of staff who registered or changed the consent must not find all their consents.
	for _, field := range r.Root.Without("createdBy", "updatedBy") {
		visit(field, field == r.Data)
	}
	return own, others
}

func distinctTerms(terms []pasted.Term) []pasted.Term {
	terms = pasted.Distinct(terms)
	return terms[:min(len(terms), maxTerms)]
}
