package handlers

import (
	"encoding/base64"
	"strconv"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/ops/keyring"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/saved"
	"github.com/consentdesk/consentdesk/internal/watch"
	"github.com/consentdesk/consentdesk/views"
)

type savedPages struct {
	saved   *saved.Service
	watches *watch.Service
	keys    *keyring.Keyring
}

// Saved is an operator's saved lookups.
func Saved(s *saved.Service, watches *watch.Service, keys *keyring.Keyring) Feature {
	h := savedPages{saved: s, watches: watches, keys: keys}
	return Feature{routes: []route{
		{get, "/saved", agents, h.list},
		{post, "/saved", agents, h.filter},
		{post, "/consents/:id/save", agents, h.save},
		{post, "/consents/:id/unsave", agents, h.unsave},
	}}
}

func filterPlace(c echo.Context) keyring.Place {
	return keyring.Place{"saved filter", strconv.FormatInt(operator(c).ID, 10)}
}

// filterPath seals the filter, since words from a note may be personal.
func (h savedPages) filterPath(c echo.Context, filter string) string {
	if filter == "" {
		return "/saved"
	}
	return "/saved?f=" + base64.RawURLEncoding.EncodeToString(h.keys.Seal(filterPlace(c), []byte(filter)))
}

func (h savedPages) readFilter(c echo.Context) (string, error) {
	filter := field(c, "q")
	if token := c.QueryParam("f"); token != "" {
		sealed, _ := base64.RawURLEncoding.DecodeString(token) // if it is garbled it will not open
		plain, err := h.keys.Open(filterPlace(c), sealed)
		if err != nil {
			return "", problem.NotFound("That filter is someone else's, or its address is incomplete.")
		}
		filter = string(plain)
	}
	return filter, problem.CheckLength("filter", filter, saved.MaxNote)
}

func (h savedPages) filter(c echo.Context) error {
	filter, err := h.readFilter(c)
	if err != nil {
		return err
	}
	return redirect(c, h.filterPath(c, filter))
}

func (h savedPages) list(c echo.Context) error {
	filter, err := h.readFilter(c)
	if err != nil {
		return err
	}
	page := views.Saved{Filter: filter, Pager: views.Pager{Path: h.filterPath(c, filter), Page: pageNumber(c)}}
	offset := (page.Pager.Page - 1) * pageSize
	if page.Items, page.Total, err = h.saved.Page(ctxOf(c), operator(c).ID, filter, offset, pageSize); err != nil {
		return err
	}
	if len(page.Items) == 0 && offset > 0 { // its last row was just removed
		return redirect(c, page.Pager.To((page.Total+pageSize-1)/pageSize))
	}
	page.Pager.More = offset+pageSize < page.Total
	if page.Load, err = h.watches.Load(ctxOf(c)); err != nil {
		return err
	}
	return render(c, views.SavedPage(page))
}

func (h savedPages) save(c echo.Context) error {
	watched := field(c, "watch") == "on"
	if err := h.saved.Save(ctxOf(c), actor(c), c.Param("id"), field(c, "note"), watched); err != nil {
		return err
	}
	if !watched {
		return h.back(c, "Saved.")
	}
	load, err := h.watches.Load(ctxOf(c))
	if err != nil {
		return err
	}
	if load.Short() {
		return h.back(c, "Saved and watched. "+views.ShortBudget(load))
	}
	return h.back(c, "Saved and watched. Changes will show on your home page.")
}

func (h savedPages) unsave(c echo.Context) error {
	if err := h.saved.Unsave(ctxOf(c), actor(c), c.Param("id")); err != nil {
		return err
	}
	return h.back(c, "Removed from your saved lookups.")
}

// back returns to the list that the form was on, or else to the consent.
func (h savedPages) back(c echo.Context, message string) error {
	if next := c.FormValue("next"); next != "" {
		return redirectWithFlash(c, safeNext(next), message)
	}
	return redirectWithFlash(c, consentPath(c), message)
}
