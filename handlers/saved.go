package handlers

import (
	"encoding/base64"
	"errors"
	"net/http"
	"strconv"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/keyring"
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
		{post, "/saved/undo-watch-all", agents, h.undoWatchAll},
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
	if page.LastWatchAll, err = h.saved.LastWatchAll(ctxOf(c), operator(c).ID); err != nil {
		return err
	}
	return render(c, views.SavedPage(page))
}

func (h savedPages) undoWatchAll(c echo.Context) error {
	count, err := h.saved.UndoWatchAll(ctxOf(c), actor(c), field(c, "batch"))
	if err != nil {
		return err
	}
	return redirectWithFlash(c, "/saved", "You no longer watch "+views.Count(count, "consent")+" from that list.")
}

// postedBookmark is what the form for saving a lookup holds.
func postedBookmark(c echo.Context) saved.Bookmark {
	return saved.Bookmark{Note: field(c, "note"), Watch: field(c, "watch") == "on", Version: field(c, "note_version")}
}

func (h savedPages) save(c echo.Context) error {
	posted := postedBookmark(c)
	if err := h.saved.Save(ctxOf(c), actor(c), c.Param("id"), posted); err != nil {
		return showNewerNote(c, err)
	}
	if !posted.Watch {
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
	if err := h.saved.Unsave(ctxOf(c), actor(c), c.Param("id"), postedBookmark(c).Version); err != nil {
		return showNewerNote(c, err)
	}
	return h.back(c, "Removed from your saved lookups.")
}

// showNewerNote lets the operator choose between the note that they typed and one that
// was saved meanwhile. Any other error is passed on.
func showNewerNote(c echo.Context, err error) error {
	newer, ok := errors.AsType[*saved.NewerNoteError](err)
	if !ok {
		return err
	}
	return renderAs(c, http.StatusConflict, views.NewerNotePage(c.Param("id"), newer.Stored, postedBookmark(c), formOrigin(c)))
}

func (h savedPages) back(c echo.Context, message string) error {
	return redirectWithFlash(c, formOrigin(c), message)
}

// formOrigin is the page of saved lookups that the form was on, or else the consent's page.
func formOrigin(c echo.Context) string {
	if next := c.FormValue("next"); next != "" {
		return safeNext(next)
	}
	return consentPath(c)
}
