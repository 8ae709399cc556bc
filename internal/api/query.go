package api

import (
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"github.com/consentdesk/consentdesk/internal/consent/personal"
)

// checkQuery refuses the unknown, empty and repeated parameters that huma would ignore.
// Otherwise a mistyped parameter would be dropped, and the rest of the question might get a yes.
func checkQuery(ctx huma.Context, next func(huma.Context)) {
	r, w := humago.Unwrap(ctx)
	if wrong := wrongInQuery(r.URL.RawQuery, ctx.Operation().Parameters); wrong != "" {
		newProblem(http.StatusBadRequest, wrong).send(w)
		return
	}
	if r.ContentLength != 0 && ctx.Operation().RequestBody == nil && r.Method == http.MethodGet {
		newProblem(http.StatusBadRequest, "This route reads no body. Ask in the query.").send(w)
		return
	}
	next(ctx)
}

func wrongInQuery(raw string, known []*huma.Param) string {
	query, err := url.ParseQuery(raw)
	if err != nil {
		return "The query cannot be read. Separate its parameters with &, and percent-encode their values."
	}
	for _, name := range slices.Sorted(maps.Keys(query)) {
		i := slices.IndexFunc(known, func(p *huma.Param) bool { return p.In == "query" && p.Name == name })
		switch values := query[name]; {
		case i < 0:
			return "The parameter " + quoteName(name) + " is not known."
		case slices.ContainsFunc(values, func(value string) bool { return strings.TrimSpace(value) == "" }):
			return "The parameter " + quoteName(name) + " is empty."
		case len(values) > 1 && known[i].Schema.Type != huma.TypeArray:
			return "The parameter " + quoteName(name) + " is given more than once."
		}
	}
	return ""
}

// quoteName masks too, since a value may have been sent in a name's place.
func quoteName(name string) string { return fmt.Sprintf("%.60q", personal.Recorded.Mask(name)) }
