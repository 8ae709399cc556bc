package views

import (
	"net/url"
	"strconv"
	"strings"
	"time"
)

// ConsentPath is the address of a consent's detail view.
func ConsentPath(id string) string { return "/consents/" + url.PathEscape(id) }

// ConsentDayPath is ConsentPath with the day asked about, if on is one.
func ConsentDayPath(id, on string) string {
	if _, err := time.Parse(time.DateOnly, on); err != nil {
		return ConsentPath(id)
	}
	return ConsentPath(id) + "?on=" + on
}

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
