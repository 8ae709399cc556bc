package request

import (
	"slices"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/directory"
)

// Of returns a request with only the consents for which this customer made it. It has no
// parts if it is someone else's.
func (r Request) Of(customer directory.Customer) Request {
	r.Parts = slices.DeleteFunc(slices.Clone(r.Parts), func(p Part) bool { return !customer.Is(p.Owner, p.ConsentID) })
	return r
}

// Theirs returns a customer's own requests, the oldest first, each with only their own
// consents. It leaves out a request whose consents have turned out to be several people's,
// since nobody knows which of them made it.
func (s *Service) Theirs(r db.Reader, customers *directory.Customers, customer directory.Customer) ([]Request, error) {
	partial, err := s.For(r, directory.IDs(customer.Entries)...)
	if err != nil {
		return nil, err
	}
	references := make([]string, len(partial))
	for i, request := range partial {
		references[i] = request.Reference
	}
	whole, err := s.Read(r, references)
	if err != nil {
		return nil, err
	}

	var theirs []Request
	for _, request := range whole {
		disputed, err := isAlsoAnothers(customers, customer, request)
		if err != nil {
			return nil, err
		}
		if own := request.Of(customer); len(own.Parts) > 0 && !disputed {
			theirs = append(theirs, own)
		}
	}
	return theirs, nil
}

// isAlsoAnothers reports whether another customer has a consent of the request that has not
// changed hands. That customer is then as likely to have made it.
func isAlsoAnothers(customers *directory.Customers, customer directory.Customer, request Request) (bool, error) {
	for _, part := range request.Parts {
		if customer.Has(part.ConsentID) {
			continue
		}
		other, err := customers.Of(part.ConsentID)
		if err != nil {
			return false, err
		}
		if other.Entry(part.ConsentID).Known() && other.Is(part.Owner, part.ConsentID) {
			return true, nil
		}
	}
	return false, nil
}

// About returns those of some requests that name a consent, each with that consent's part alone.
func About(requests []Request, consentID string) []Request {
	var about []Request
	for _, r := range requests {
		if i := slices.IndexFunc(r.Parts, func(p Part) bool { return p.ConsentID == consentID }); i >= 0 {
			r.Parts = r.Parts[i : i+1]
			about = append(about, r)
		}
	}
	return about
}
