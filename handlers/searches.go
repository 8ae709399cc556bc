package handlers

import (
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/desk"
	"github.com/consentdesk/consentdesk/internal/held"
	"github.com/consentdesk/consentdesk/internal/importer"
	"github.com/consentdesk/consentdesk/internal/pasted"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/saved"
	"github.com/consentdesk/consentdesk/internal/search"
)

const (
	searchLife = time.Hour
	searchRoom = 8 << 20 // bytes
	// outcomeLife is how long a check stands in a reply.
	outcomeLife = 10 * time.Minute
)

// Searches are the results that operators have open, for the features that act on one.
type Searches struct {
	index   search.Index
	imports *importer.Service
	saved   *saved.Service
	log     *audit.Log
	held    *held.Store[*heldSearch]
}

// NewSearches returns none yet.
func NewSearches(index search.Index, imports *importer.Service, s *saved.Service, log *audit.Log) *Searches {
	// Room is left for the outcomes of a check.
	size := func(s *heldSearch) int { return len(s.text) + 4<<10 }
	return &Searches{index: index, imports: imports, saved: s, log: log, held: held.New(searchLife, searchRoom, size)}
}

// heldSearch is what was typed, and what has been done with its results.
type heldSearch struct {
	text string

	mu       sync.Mutex
	outcomes map[string]desk.Outcome
	toErase  []string // as the confirmation listed them
}

// results is a search, run again for one request.
type results struct {
	*heldSearch
	search.Result
	word      string // what Attestr could be asked about anyway
	path      string
	items     []saved.Item
	importing bool // so the same search may soon find more
}

// open runs the search that the path names.
func (s *Searches) open(c echo.Context) (results, error) {
	kept, ok := s.held.Get(operator(c).ID, c.Param("token"))
	if !ok {
		return results{}, problem.NotFound("These search results have expired, or are someone else's. Search again.")
	}
	importing, err := s.imports.UnderWay(ctxOf(c)) // first, since one may end during the search
	if err != nil {
		return results{}, err
	}
	query := pasted.ReadQuery(kept.text)
	found, err := s.index.Find(ctxOf(c), query)
	if err != nil {
		return results{}, err
	}
	items, err := s.saved.Describe(ctxOf(c), operator(c).ID, found.IDs)
	if err != nil {
		return results{}, err
	}
	return results{
		heldSearch: kept,
		Result:     found,
		word:       query.Word,
		path:       "/search/" + c.Param("token"),
		items:      items,
		importing:  importing && !found.Pasted,
	}, nil
}

func (s *Searches) record(c echo.Context, found search.Result, id string) error {
	detail := fmt.Sprintf("by %s, %d found", found.Kind, len(found.IDs))
	return s.log.Record(ctxOf(c), actor(c), audit.Event{Action: audit.Search, ConsentID: id, Detail: detail})
}

// standing returns the outcomes that are recent, and that nothing has overtaken.
func (r results) standing(now time.Time) map[string]desk.Outcome {
	r.mu.Lock()
	defer r.mu.Unlock()
	standing := map[string]desk.Outcome{}
	for _, item := range r.items {
		outcome, ok := r.outcomes[item.ID]
		if ok && now.Sub(outcome.At) < outcomeLife && outcome.State == item.State {
			standing[item.ID] = outcome
		}
	}
	return standing
}

// unchecked returns the consents, the longest unchecked first.
func (r results) unchecked(now time.Time) []string {
	standing := r.standing(now)
	ids := slices.Clone(r.IDs)
	slices.SortStableFunc(ids, func(a, b string) int { return standing[a].At.Compare(standing[b].At) })
	return ids
}

func (s *heldSearch) keepOutcomes(outcomes map[string]desk.Outcome) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.outcomes == nil {
		s.outcomes = map[string]desk.Outcome{}
	}
	maps.Copy(s.outcomes, outcomes)
}

func (s *heldSearch) listToErase(ids []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.toErase = ids
}

func (s *heldSearch) listedToErase() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.toErase
}
