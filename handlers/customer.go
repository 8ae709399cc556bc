package handlers

import (
	"errors"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/consent/reply"
	"github.com/consentdesk/consentdesk/internal/desk"
	"github.com/consentdesk/consentdesk/internal/files/importer"
	"github.com/consentdesk/consentdesk/views"
)

const customerRoute = "/consents/:id/customer"

type customerPages struct {
	desk      *desk.Desk
	imports   *importer.Service
	languages *reply.Languages
	contact   string // for questions about personal data
}

// Customers is the page on which an agent works during a call.
func Customers(d *desk.Desk, imports *importer.Service, languages *reply.Languages, contact string) Feature {
	h := customerPages{desk: d, imports: imports, languages: languages, contact: contact}
	return Feature{routes: []route{
		{get, customerRoute, agents, h.show},
		{post, customerRoute, agents, h.chooseLanguage},
		{post, customerRoute + "/check", agents, h.check},
		{post, customerRoute + "/confirm", agents, h.confirmCaller},
		{post, customerRoute + "/statement", agents, h.statement},
		{get, customerRoute + "/statement", agents, toCustomer},
	}}
}

// customerPath keeps the language that the form carried.
func customerPath(c echo.Context) string {
	return views.WithChoices(views.CustomerPath(c.Param("id")), "", askedLanguage(c))
}

func toCustomer(c echo.Context) error { return redirect(c, customerPath(c)) }

func (h customerPages) show(c echo.Context) error {
	coverage, err := coverageOf(c, h.imports)
	if err != nil {
		return err
	}
	customer, err := h.desk.Customer(ctxOf(c), consentQuery(c))
	if err != nil {
		return err
	}
	statements, scope := customer.Statements()
	page := views.Customer{CustomerDetail: customer, Coverage: coverage, Checked: statements != nil}
	page.Reply = writeReply(c, h.languages, scope, statements...)
	return render(c, views.CustomerPage(page))
}

func (h customerPages) chooseLanguage(c echo.Context) error {
	rememberLanguage(c, h.languages)
	return toCustomer(c)
}

func (h customerPages) check(c echo.Context) error {
	if err := h.desk.CheckCustomer(ctxOf(c), consentQuery(c)); err != nil {
		return showPeopleIfSplit(c, err)
	}
	return toCustomer(c)
}

// showPeopleIfSplit leads to the people that a customer has turned out to be. Any other error is passed on.
func showPeopleIfSplit(c echo.Context, err error) error {
	if split, ok := errors.AsType[*desk.SplitError](err); ok {
		return redirect(c, views.ResultsPath(split.Token))
	}
	return err
}

// confirmCaller redirects, so that a reload does not spend another answer.
func (h customerPages) confirmCaller(c echo.Context) error {
	if err := h.desk.Confirm(ctxOf(c), consentQuery(c), field(c, "answer")); err != nil {
		return err
	}
	return toCustomer(c)
}

func (h customerPages) statement(c echo.Context) error {
	values, proofs, err := h.desk.Statement(ctxOf(c), consentQuery(c), field(c, "reason"))
	if err != nil {
		return showPeopleIfSplit(c, err)
	}
	english, _ := h.languages.Find(reply.English)
	page := views.Statement{ID: c.Param("id"), Values: values, Consents: proofs, Contact: h.contact, English: english}
	return render(c, views.StatementPage(page))
}
