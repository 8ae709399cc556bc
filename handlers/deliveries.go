package handlers

import (
	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/webhook"
	"github.com/consentdesk/consentdesk/views"
)

var errNoWebhook = problem.Conflict("No webhook is set up, so there is nowhere to send the message.")

type deliveryPages struct {
	outbox     *webhook.Outbox
	configured bool
}

// Deliveries shows admins the webhook's messages.
func Deliveries(outbox *webhook.Outbox, configured bool) Feature {
	h := deliveryPages{outbox: outbox, configured: configured}
	return Feature{routes: []route{
		{get, "/deliveries", admins, h.list},
		{post, "/deliveries/test", admins, h.test},
		{post, "/deliveries/:delivery/retry", admins, h.retry},
	}}
}

func (h deliveryPages) list(c echo.Context) error {
	pager := views.Pager{Path: "/deliveries", Page: pageNumber(c)}
	all, err := h.outbox.Deliveries(ctxOf(c), (pager.Page-1)*pageSize, pageSize+1)
	if err != nil {
		return err
	}
	all, pager.More = onePage(all, pageSize)
	stopped, err := h.outbox.Stopped(ctxOf(c))
	if err != nil {
		return err
	}
	paused, err := h.outbox.PausedUntil(ctxOf(c))
	if err != nil {
		return err
	}
	return render(c, views.DeliveriesPage(all, pager, h.configured, stopped, paused))
}

func (h deliveryPages) test(c echo.Context) error {
	if !h.configured {
		return errNoWebhook
	}
	if err := h.outbox.Test(ctxOf(c), actor(c)); err != nil {
		return err
	}
	return redirectWithFlash(c, "/deliveries", "A test is queued. Reload to see how it went.")
}

func (h deliveryPages) retry(c echo.Context) error {
	if !h.configured {
		return errNoWebhook
	}
	if err := h.outbox.Retry(ctxOf(c), actor(c), c.Param("delivery")); err != nil {
		return err
	}
	return redirectWithFlash(c, "/deliveries", "The message is being sent again. Reload to see how it went.")
}
