package handlers

import (
	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/webhook"
	"github.com/consentdesk/consentdesk/views"
)

var errNoWebhook = problem.Conflict("No webhook is set up, so there is nowhere to send it.")

type deliveryPages struct {
	outbox     *webhook.Outbox
	cookies    cookies
	configured bool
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
	return render(c, views.DeliveriesPage(all, pager, h.configured, stopped))
}

func (h deliveryPages) test(c echo.Context) error {
	if !h.configured {
		return errNoWebhook
	}
	if err := h.outbox.Test(ctxOf(c), actor(c)); err != nil {
		return err
	}
	return h.cookies.confirm(c, "/deliveries", "A test is on its way. Reload to see how it went.")
}

func (h deliveryPages) retry(c echo.Context) error {
	if !h.configured {
		return errNoWebhook
	}
	if err := h.outbox.Retry(ctxOf(c), actor(c), c.Param("delivery")); err != nil {
		return err
	}
	return h.cookies.confirm(c, "/deliveries", "It is being sent again. Reload to see how it went.")
}
