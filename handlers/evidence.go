package handlers

import (
	"io"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/desk"
	"github.com/consentdesk/consentdesk/internal/evidence"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/views"
)

type evidencePacks struct {
	desk *desk.Desk
	keys *keyring.Keyring
}

// Evidence is the signed pack about one consent, or about all of a customer's.
func Evidence(d *desk.Desk, keys *keyring.Keyring) Feature {
	h := evidencePacks{desk: d, keys: keys}
	return Feature{routes: []route{
		{post, "/consents/:id/evidence", supervisors, h.ofConsent},
		{post, customerRoute + "/evidence", supervisors, h.ofCustomer},
	}}
}

func (h evidencePacks) ofConsent(c echo.Context) error {
	var subject evidence.Subject
	file, err := h.desk.Evidence(ctxOf(c), consentQuery(c), field(c, "reason"), func(pack desk.Pack) ([]byte, error) {
		only := pack.Consents[0]
		subject = subjectOf(c, pack)
		subject.FetchedAt, subject.AttestrID = only.FetchedAt.UTC(), only.AttestrID
		files := append(consentFiles(c, "", only, h.making(pack)), evidence.CSV("requests.csv", pack.Requests))
		return evidence.Build(h.keys.SigningKey(), subject, files)
	})
	if err != nil {
		return err
	}
	return sendPack(c, "evidence-", subject, file)
}

func (h evidencePacks) ofCustomer(c echo.Context) error {
	var subject evidence.Subject
	file, err := h.desk.CustomerEvidence(ctxOf(c), consentQuery(c), field(c, "reason"), func(pack desk.Pack) ([]byte, error) {
		subject = subjectOf(c, pack)
		making := h.making(pack)
		files := []evidence.File{
			pageFile(c, "report.html", views.CustomerReport(pack, making)),
			evidence.CSV("customer.csv", evidence.Ties(pack.Ties)),
			evidence.CSV("requests.csv", pack.Requests),
		}
		for i, one := range pack.Consents {
			if one.Record == nil {
				subject.Missing = append(subject.Missing, one.ID)
				continue
			}
			subject.Consents = append(subject.Consents, one.ID)
			files = append(files, consentFiles(c, evidence.Folder(i, one.ID), one, making)...)
		}
		return evidence.Build(h.keys.SigningKey(), subject, files)
	})
	if err != nil {
		return showPeopleIfSplit(c, err)
	}
	return sendPack(c, "evidence-customer-", subject, file)
}

func subjectOf(c echo.Context, pack desk.Pack) evidence.Subject {
	made := pack.MadeAt.UTC()
	return evidence.Subject{
		ConsentID: c.Param("id"),
		MadeBy:    operator(c).Email,
		MadeAt:    made,
		FetchedAt: made,
		Simulated: stateOf(c).frame.Demo,
	}
}

func (h evidencePacks) making(pack desk.Pack) views.Making {
	return views.Making{At: pack.MadeAt, Reason: pack.Reason, Fingerprint: evidence.Fingerprint(h.keys.PublicKey())}
}

func consentFiles(c echo.Context, folder string, one desk.Evidence, making views.Making) []evidence.File {
	return []evidence.File{
		pageFile(c, folder+"report.html", views.Report(one.Proof, making)),
		evidence.Exact(folder+"record.json", one.Raw),
		evidence.CSV(folder+"timeline.csv", evidence.Timeline(one.Record.Timeline(one.Circumstances.Now))),
		evidence.CSV(folder+"access-log.csv", one.AccessLog),
	}
}

func pageFile(c echo.Context, name string, page templ.Component) evidence.File {
	ctx := views.WithFrame(ctxOf(c), &stateOf(c).frame)
	return evidence.File{Name: name, Write: func(w io.Writer) error { return page.Render(ctx, w) }}
}

func sendPack(c echo.Context, prefix string, subject evidence.Subject, pack []byte) error {
	name := prefix + subject.ConsentID + "-" + subject.FetchedAt.In(stateOf(c).frame.Zone).Format("20060102-150405") + ".zip"
	return download(c, name, "application/zip", evidence.Exact(name, pack).Write)
}
