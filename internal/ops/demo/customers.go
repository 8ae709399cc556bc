package demo

import (
	"bytes"
	"context"
	"fmt"
	"time"

	"github.com/consentdesk/consentdesk/attestr/attestrtest"
	"github.com/consentdesk/consentdesk/internal/access/apikey"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/files/importer"
	"github.com/consentdesk/consentdesk/internal/files/sheet"
	"github.com/consentdesk/consentdesk/internal/problem"
)

const (
	customers = 300
	// Phone is that of the first customer, who has three consents.
	Phone = "90000 00001"
	// FamilyPhone is that of the second customer, which the third shares.
	FamilyPhone = "90000 00002"
)

var purposes = []string{"kyc_verification", "marketing_messages", "credit_check", "loan_servicing"}

// stockCustomers gives each customer one to three consents. It returns the
// invented business's own export of them, as CSV.
func stockCustomers(sim *attestrtest.Server, today time.Time) ([]byte, error) {
	export := []byte("Consent ID,Mobile,Email,Customer ID,Notice\n")
	n := len(stories)
	for customer := 1; customer <= customers; customer++ {
		for i := range 3 - (customer-1)%3 {
			n++
			s := customerStory(customer, i)
			if err := sim.Put(s.record(n, today)); err != nil {
				return nil, err
			}
			phone := fmt.Sprintf("90000 %05d", customer)
			if customer == 3 {
				phone = FamilyPhone
			}
			export = fmt.Appendf(export, "%s,%s,invented.caller%d@example.com,DEMO-C%04[3]d,Invented notice v%d\n", s.id, phone, customer, 1+i)
		}
	}
	return export, nil
}

// customerStory varies by arithmetic alone, so that every start tells the same ones.
func customerStory(customer, i int) story {
	s := story{
		id:      fmt.Sprintf("CXdemoCaller_%03d_%d", customer, i+1),
		status:  "ACTIVE",
		kind:    "multi_use",
		purpose: purposes[(customer-1+i)%len(purposes)],
		holder:  fmt.Sprintf("DEMO-C%04d", customer),
		from:    -40 - customer*7%200,
		till:    3 + (customer*37+i*90)%330,
	}
	switch {
	case i == 1 && customer%2 == 1:
		s.status = "REVOKED"
		s.events = []step{{"REVOKED", -20, ""}}
		if customer%20 == 1 {
			s.events = append(s.events, step{"USED", -12, panCheck})
		}
	case i == 2 && customer%4 != 1:
		s.status, s.till = "EXPIRED", -5
		s.events = []step{{"EXPIRED", -5, ""}}
	}
	return s
}

// ImportCustomers gives the directory the invented customers, unless it has had
// an import before.
func (g *Guide) ImportCustomers(ctx context.Context, imports *importer.Service) error {
	last, err := imports.Directory.LastImport(ctx)
	if err != nil || !last.IsZero() {
		return err
	}
	file, err := sheet.Read(bytes.NewReader(g.customers))
	if err != nil {
		return err
	}
	ids, err := imports.Finder.Named(ctx, file, "Consent ID")
	if err != nil {
		return err
	}
	job := importer.Job{
		By:      actor,
		Name:    "invented-customers.csv",
		IDs:     ids,
		Columns: importer.Columns{directory.PhoneField: {1}, directory.EmailField: {2}, directory.CustomerField: {3}, directory.NoticeField: {4}},
	}
	_, err = imports.Run(ctx, job, func(importer.Step) {})
	return err
}

// NewKey makes an API key with every scope, in place of the last start's.
func NewKey(ctx context.Context, keys *apikey.Service) (string, error) {
	const name = "demo system"
	if err := keys.Revoke(ctx, actor, name, 0); err != nil && problem.AsRefusal(err) == nil {
		return "", err
	}
	var scopes []string
	for _, scope := range apikey.Scopes {
		scopes = append(scopes, string(scope))
	}
	return keys.Add(ctx, actor, name, scopes)
}
