package handlers

import (
	"errors"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/evidence"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/monitor"
	"github.com/consentdesk/consentdesk/internal/watch"
	"github.com/consentdesk/consentdesk/views"
)

type statusPage struct {
	health     *monitor.Health
	checker    *watch.Checker
	keys       *keyring.Keyring
	version    string
	hasContact bool
}

func (h statusPage) show(c echo.Context) error {
	status, statusErr := h.health.Status(ctxOf(c))
	load, err := h.checker.Load(ctxOf(c))
	if err := errors.Join(statusErr, err); err != nil {
		return err
	}
	return render(c, views.StatusPage(views.Status{
		Status: status, Load: load, Version: h.version, HasContact: h.hasContact,
		Fingerprint: evidence.Fingerprint(evidence.PublicKey(h.keys.SigningKey())),
	}))
}
