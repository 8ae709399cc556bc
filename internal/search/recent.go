package search

import (
	"crypto/rand"
	"time"

	"github.com/maypok86/otter/v2"
)

// Recent keeps what operators searched for, in memory only, so that a list of
// results can have an address that gives nothing away.
type Recent struct {
	texts *otter.Cache[recentKey, string]
}

type recentKey struct {
	operatorID int64
	token      string
}

// NewRecent returns an empty memory of searches.
func NewRecent() *Recent {
	return &Recent{otter.Must(&otter.Options[recentKey, string]{
		MaximumWeight:    8 << 20,
		Weigher:          func(_ recentKey, text string) uint32 { return uint32(len(text)) + 128 }, //nolint:gosec // MaxText bounds it
		ExpiryCalculator: otter.ExpiryWriting[recentKey, string](time.Hour),
	})}
}

// Keep returns the token under which the operator can get the text back.
func (r *Recent) Keep(operatorID int64, text string) string {
	token := rand.Text()
	r.texts.Set(recentKey{operatorID, token}, text)
	return token
}

// Text returns what was kept, if it is the operator's own and has not expired.
func (r *Recent) Text(operatorID int64, token string) (string, bool) {
	return r.texts.GetIfPresent(recentKey{operatorID, token})
}

// Clear forgets every search.
func (r *Recent) Clear() { r.texts.InvalidateAll() }
