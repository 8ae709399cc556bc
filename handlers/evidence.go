package handlers

import (
	"bytes"
	"errors"
	"io"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/evidence"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/lookup"
	"github.com/consentdesk/consentdesk/internal/saved"
	"github.com/consentdesk/consentdesk/internal/sheet"
	"github.com/consentdesk/consentdesk/views"
)

type evidencePacks struct {
	lookup *lookup.Service
	saved  *saved.Service
	log    *audit.Log
	keys   *keyring.Keyring
}

func (h evidencePacks) download(c echo.Context) error {
	event := audit.Event{Action: audit.Evidence, Reason: field(c, "reason")}
	if err := audit.CheckReason(event.Reason); err != nil {
		return err
	}
	found, err := h.lookup.Refresh(ctxOf(c), c.Param("id"))
	if err == nil {
		err = found.Outage // a stored copy proves nothing about today
	}
	if err != nil {
		return recordFailure(c, h.log, h.lookup, event, found, err)
	}
	if _, err := h.saved.Visit(ctxOf(c), saved.Look{By: actor(c), Event: event, Found: found}); err != nil {
		return err
	}
	pack, err := h.build(c, found, event.Reason)
	if err != nil {
		return err
	}
	name := "evidence-" + found.Record.ID + "-" + found.FetchedAt.In(stateOf(c).frame.Zone).Format("20060102-150405") + ".zip"
	return download(c, name, "application/zip", func(w io.Writer) error {
		_, err := w.Write(pack)
		return err
	})
}

func (h evidencePacks) build(c echo.Context, found lookup.Found, reason string) ([]byte, error) {
	ctx, frame, key, record := ctxOf(c), &stateOf(c).frame, h.keys.SigningKey(), found.Record
	subject := evidence.Subject{
		ConsentID: record.ID, FetchedAt: found.FetchedAt.UTC(), MadeBy: operator(c).Email, MadeAt: found.Circumstances.Now.UTC(), Simulated: frame.Demo,
	}
	page := views.Report(found, subject, record.MaskText(reason), evidence.Fingerprint(evidence.PublicKey(key)))
	var report, timeline, accesses bytes.Buffer
	if err := errors.Join(
		page.Render(views.WithFrame(ctx, frame), &report),
		sheet.WriteExcelCSV(&timeline, evidence.Timeline(record.Timeline(subject.MadeAt))),
		sheet.WriteExcelCSV(&accesses, h.log.Table(ctx, audit.Filter{ConsentID: record.ID}, frame.Zone)),
	); err != nil {
		return nil, err
	}
	return evidence.Build(key, subject, []evidence.File{
		{Name: "report.html", Data: report.Bytes()},
		{Name: "record.json", Data: found.Raw},
		{Name: "timeline.csv", Data: timeline.Bytes()},
		{Name: "access-log.csv", Data: accesses.Bytes()},
	})
}
