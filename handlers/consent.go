package handlers

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/access/auth"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/consent/reply"
	"github.com/consentdesk/consentdesk/internal/desk"
	"github.com/consentdesk/consentdesk/views"
)

type consentPages struct {
	desk      *desk.Desk
	rules     *consent.Rules
	languages *reply.Languages
}

// Consents is the detail view.
func Consents(d *desk.Desk, rules *consent.Rules, languages *reply.Languages) Feature {
	h := consentPages{desk: d, rules: rules, languages: languages}
	return Feature{routes: []route{
		{get, "/consents/:id", agents, h.show},
		{post, "/consents/:id", agents, h.choose},
		{post, "/consents/:id/refresh", agents, h.refresh},
		{get, "/consents/:id/refresh", agents, toConsent},
		{post, "/consents/:id/reveal", agents, h.reveal},
		{get, "/consents/:id/reveal", agents, toConsent},
	}}
}

// show renders one consent with its verdict and timeline.
func (h consentPages) show(c echo.Context) error {
	// A link in a ticket often takes a full stop or a space with it.
	if id := c.Param("id"); !pasted.Askable(id) {
		if ids := pasted.FindIDs(id); len(ids) == 1 {
			return redirect(c, views.ConsentPath(ids[0]))
		}
	}
	detail, err := h.desk.View(ctxOf(c), h.query(c))
	if err != nil {
		return err
	}
	return h.render(c, detail)
}

// choose takes a day or a language, which a redirect puts into the address. It answers
// the post itself if more came with them, since a note must not go into an address.
func (h consentPages) choose(c echo.Context) error {
	rememberLanguage(c, h.languages)
	if field(c, "note") == "" && field(c, "watch") == "" && field(c, "raw") == "" {
		return toConsent(c)
	}
	return h.show(c)
}

func (h consentPages) refresh(c echo.Context) error {
	detail, err := h.desk.Refresh(ctxOf(c), h.query(c))
	if err != nil {
		return err
	}
	if detail == nil {
		return h.choose(c)
	}
	return h.render(c, detail)
}

// reveal answers the post itself, so that no address shows the values again.
func (h consentPages) reveal(c echo.Context) error {
	detail, err := h.desk.Reveal(ctxOf(c), h.query(c), field(c, "reason"))
	if err != nil {
		return err
	}
	return h.render(c, detail)
}

func (h consentPages) query(c echo.Context) desk.Query {
	query := consentQuery(c)
	query.WithVisitors = operator(c).Role.AtLeast(auth.Supervisor)
	if on := field(c, "on"); on != "" {
		query.Day, _ = h.rules.ParseDay(on) // the page says so if it cannot be read
	}
	return query
}

func consentQuery(c echo.Context) desk.Query {
	return desk.Query{By: actor(c), ID: c.Param("id"), ShownAt: shownAt(c)}
}

func (h consentPages) render(c echo.Context, detail *desk.Detail) error {
	stateOf(c).err = detail.Trouble
	page := &views.Consent{
		Detail:   detail,
		On:       field(c, "on"),
		Unfolded: detail.Revealed || field(c, "events") == "all",
		Raw:      detail.Revealed || field(c, "raw") == "on",
		Posted:   c.Request().Method == post,
		Draft:    detail.Bookmark,
	}
	if c.Request().PostForm.Has("note") {
		posted := postedBookmark(c)
		page.Draft.Note, page.Draft.Watch, page.Draft.Version = posted.Note, posted.Watch, posted.Version
	}
	scope := reply.OneConsent
	if detail.OthersMatter() {
		scope = reply.OneOfSeveral
	}
	page.Reply = writeReply(c, h.languages, scope, detail.Statement(""))
	if page.On != "" && detail.Day.IsZero() {
		return renderAs(c, http.StatusBadRequest, views.ConsentPage(page))
	}
	return render(c, views.ConsentPage(page))
}
