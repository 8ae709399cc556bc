package views

import (
	"maps"
	"net/url"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/language"

	"github.com/consentdesk/consentdesk/internal/request"
)

// ConsentPath is the address of a consent's detail view.
func ConsentPath(id string) string { return "/consents/" + url.PathEscape(id) }

// CustomerPath is the address of the customer whose consent this is.
func CustomerPath(id string) string { return ConsentPath(id) + "/customer" }

// WithChoices adds the day asked about and the reply's language, where they are set.
func WithChoices(path, on, lang string) string {
	query := url.Values{}
	if _, err := time.Parse(time.DateOnly, on); err == nil {
		query.Set("on", on)
	}
	if _, err := language.Parse(lang); err == nil {
		query.Set("lang", lang)
	}
	return withQuery(path, query.Encode())
}

// ResultsPath is the address of a search's results.
func ResultsPath(token string) string { return "/search/" + url.PathEscape(token) }

// RequestPath is the address of a request.
func RequestPath(reference string) string { return "/requests/" + url.PathEscape(reference) }

// RequestsPath adds a filter to the address of the requests, or of their export.
func RequestsPath(path string, f request.Filter) string {
	query := url.Values{"kind": {string(f.Kind)}, "state": {string(f.State)}, "month": {f.Month}, "due": {f.Due}}
	maps.DeleteFunc(query, func(_ string, values []string) bool { return values[0] == "" })
	return withQuery(path, query.Encode())
}

// BatchPath is the address of the report on withdrawing several requests.
func BatchPath(id string) string { return "/requests/batches/" + url.PathEscape(id) }

// ListPath is the address of a list.
func ListPath(id string) string { return "/lists/" + url.PathEscape(id) }

// ImportPath is the address of an import's report.
func ImportPath(id string) string { return "/imports/" + url.PathEscape(id) }

func withQuery(path, query string) string {
	switch {
	case query == "":
		return path
	case strings.Contains(path, "?"):
		return path + "&" + query
	}
	return path + "?" + query
}

// Pager is a place in a list of numbered pages.
type Pager struct {
	Path string
	Page int
	More bool
}

// To is the address of another page.
func (p Pager) To(page int) string {
	if page <= 1 {
		return p.Path
	}
	return withQuery(p.Path, "page="+strconv.Itoa(page))
}
