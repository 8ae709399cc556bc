package handlers

import (
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/views"
)

// textField is a field whose text is given back if its form comes to nothing. Passwords,
// one-time codes and a caller's answer never are.
type textField struct{ name, label string }

var (
	writtenFields = []textField{
		{"note", "Your note"}, {"text", "Your note"}, {"reason", "Your reason"}, {"ticket", "The ticket"},
	}
	// When one of these is refused, its own page shows it again, so the error page need not.
	pastedFields = []textField{
		{"q", "Your search"}, {"ids", "Your list"}, {"name", "The name"}, {"email", "The email"},
	}
)

// typedText returns those of the fields that the post filled in.
func typedText(c echo.Context, fields []textField) []views.Draft {
	var drafts []views.Draft
	for _, f := range fields {
		if text := c.Request().PostForm.Get(f.name); strings.TrimSpace(text) != "" {
			text = strings.ToValidUTF8(tidy.Replace(text), "\ufffd")
			drafts = append(drafts, views.Draft{Action: c.Request().URL.Path, Field: f.name, Label: f.label, Text: text})
		}
	}
	return drafts
}
