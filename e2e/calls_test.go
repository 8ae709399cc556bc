package e2e

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/mxschmitt/playwright-go"

	"github.com/consentdesk/consentdesk/attestr/attestrtest"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

// passOn takes a request from the page of a consent, or of a customer with one, and returns its reference.
func (b tab) passOn(kind, ticket string) string {
	b.t.Helper()
	b.click("Pass on a request")
	return b.fillRequest(kind, ticket)
}

func (b tab) fillRequest(kind, ticket string) string {
	b.t.Helper()
	_, err := b.Locator("select[name=kind]").SelectOption(playwright.SelectOptionValues{Values: &[]string{kind}})
	b.must(err)
	b.fill("[name=ticket]", ticket)
	b.click("Pass on to a supervisor")
	b.see(".flash", "RQ-")
	return portaltest.TextOf(b.t, b.text(".flash")).Match(`RQ-\w+-\w+`)
}

func (b tab) confirmCaller(answer, want string) {
	b.t.Helper()
	b.fill("[name=answer]", answer)
	b.click("Compare")
	b.count("[data-confirmed="+want+"]", 1)
}

func TestTheMainJobForAFamilyWithoutCustomerIDs(t *testing.T) {
	t.Parallel()
	p := start(t, "serve")
	p.Put(samples.Record(1, "REVOKED", samples.Far, "ACTIVATED", "REVOKED"))
	p.Put(samples.Record(2, "ACTIVE", samples.Far, "ACTIVATED"))
	family := "Consent ID,Mobile,Email\n" + samples.ID(1) + ",9000011111,first@example.com\n" + samples.ID(2) + ",9000011111,second@example.com\n"

	b := signedIn(t, p, "supervisor")
	b.open("/imports")
	b.must(b.Locator("[name=file]").SetInputFiles(portaltest.WriteFile(t, "invented-family.csv", []byte(family))))
	b.click("Read the file")
	b.click("Import 2 rows")
	b.see("main", "customer ID")
	b.count("[data-progress]", 0)

	b.search("90000 11111")
	b.see("h1", "2 customers found")
	b.inspect("narrow-down")
	b.fill("main [name=q]", "first@example.com")
	b.click("Narrow down")
	b.click("Check it with Attestr")
	b.verdict("not-valid")
	b.click("Copy")
	b.see(".toast", "Copied")
	portaltest.TextOf(t, b.run("navigator.clipboard.readText()")).Has("5000-000001-0001", "withdrawn").Lacks("5000-000002-0001")

	b.click("5000-000001-0001")
	b.verdict("not-valid")
	b.see("#timeline", "Withdrawn")
	b.count("#others", 0)
}

func TestTenOrdinaryCalls(t *testing.T) {
	t.Parallel()
	p := start(t, "serve", "CONSENTDESK_BUSINESS_NAME=Invented Finance")
	phone := func(n int) string { return fmt.Sprint(9000011100 + n) }
	rows := []string{samples.ID(9) + "," + phone(7) + ",C-100009"} // the parent of the seventh caller
	for n := 1; n <= 9; n++ {
		p.Put(samples.Record(n, "ACTIVE", samples.Far, "ACTIVATED"))
		if n < 9 {
			rows = append(rows, fmt.Sprint(samples.ID(n), ",", phone(n), ",C-10000", n))
		}
	}
	p.Put(samples.Record(3, "REVOKED", samples.Far, "ACTIVATED", "REVOKED", "USED"))
	p.Import("id,phone,customer", rows...)
	b, supervisor := signedIn(t, p, "agent"), signedIn(t, p, "supervisor")
	answerCall := func(n int) {
		b.search(phone(n))
		b.confirmCaller(fmt.Sprint("c-10000", n), "yes")
		b.click("Check it with Attestr")
		b.count("#reply", 1)
	}

	// Did I ever agree?
	answerCall(1)
	b.see("#reply", "You agreed on 1 Feb 2026 by mobile OTP")

	// Stop.
	answerCall(2)
	b.click("Pass on a request")
	b.inspect("request-form")
	stop := b.fillRequest("withdraw", "T-2")
	b.see("#reply", stop)
	b.count("[data-stopped]", 1)

	// You used it after I withdrew.
	answerCall(3)
	b.click("5000-000003-0001")
	b.click("Pass on a complaint")
	b.fill("[name=ticket]", "T-3")
	b.click("Pass on to a supervisor")
	b.see("#reply", "We have received your complaint")

	// Delete my data. Correct my data. Send me my data.
	for n, call := range [][2]string{{"erase", "to delete your"}, {"correct", "to correct your"}, {"access", "for a copy of your"}} {
		answerCall(4 + n)
		b.passOn(call[0], fmt.Sprint("T-", 4+n))
		b.see("#reply", call[1])
	}
	b.click("Statement to print")
	b.fill("[name=reason]", "T-6")
	b.click("Make the statement")
	b.see("h1", "Invented Finance")

	// I am calling for my parent. The phone that they share confirms nobody.
	b.search(phone(7))
	b.fill("main [name=q]", "C-100009")
	b.click("Narrow down")
	b.count("[data-consent="+samples.ID(9)+"]", 1)
	b.confirmCaller(phone(7), "no")
	b.search(b.passOn("withdraw", "T-7"))
	b.see("[data-request]", "Not confirmed")
	b.fill("[name=text]", "Their child rang. Ring the customer back before withdrawing.")
	b.click("Add the note")
	b.see(".note", "Their child rang")

	// What became of my complaint?
	supervisor.search("T-3")
	supervisor.must(supervisor.Locator("[name=outcome][value=done]").Check())
	supervisor.fill("[action$=close] [name=reason]", "The dialler has been mended")
	supervisor.click("Close the request")
	supervisor.see("[data-request]", "Closed as done")
	answerCall(3)
	b.see("#reply", "We resolved that complaint")
	b.click("1 ended request")
	b.inspect("ended-requests")

	// I have changed my mind.
	b.search(stop)
	b.click("Cancel this request")
	b.inspect("request-for-an-agent")
	b.fill("[name=reason]", "They want the offers after all")
	b.click("Cancel the request")
	b.see("[data-request]", "Closed as cancelled")
	answerCall(2)
	b.count("[data-stopped]", 0)

	// The caller cannot be found.
	b.search("9000099999")
	b.click("Pass on a request without a consent")
	b.inspect("request-new")
	b.fillRequest("erase", "T-10")
	b.see("main", "names no consent")

	supervisor.open("/")
	supervisor.see("#backlog", "5 waiting requests")
}

func TestAQueueOfSixtyIsWorkedOffInThreeClicks(t *testing.T) {
	t.Parallel()
	p := start(t, "serve", "CONSENTDESK_ALLOW_WITHDRAWAL=true")
	agent := p.SignIn("agent")
	for n := range 62 {
		p.Put(samples.Record(n, "ACTIVE", samples.Far))
		agent.Post("/consents/"+samples.ID(n)+"/pass-on", "ticket", fmt.Sprint("T-", n)).Is(http.StatusOK)
	}
	b := signedIn(t, p, "supervisor")

	// First two of them, by their boxes.
	b.click("Requests")
	for n := range 2 {
		b.must(b.Locator("[name=reference]").Nth(n).Check())
	}
	b.click("Withdraw the ticked requests…")
	b.inspect("batch-confirmation")
	b.click("Withdraw 2 consents at Attestr")
	b.see("h1", "Sent 2 of 2 requests")

	p.Attestr.Fail(samples.ID(30), attestrtest.Fault{Code: 4031, RevokeOnly: true})
	b.click("Requests")
	b.click("Withdraw all that are open…")
	b.click("Withdraw 60 consents at Attestr")
	b.see("h1", "Sent 59 of 60 requests")
	b.count("[data-unsent]", 1)
	b.inspect("batch-report")
	portaltest.Equal(t, "withdrawals", p.Attestr.Revocations(), 62)
}
