package bulk

import (
	"crypto/rand"
	"time"

	"github.com/maypok86/otter/v2"

	"github.com/consentdesk/consentdesk/internal/idcolumn"
	"github.com/consentdesk/consentdesk/internal/sheet"
)

// Limits on the uploads that wait.
const (
	choiceRoom = 8 * sheet.MaxBytes // bytes, for all together
	choiceLife = 30 * time.Minute
)

// Choice is an upload that waits for its owner to pick a column.
type Choice struct {
	OperatorID int64
	Name       string // of the file
	File       *sheet.File
	Columns    []*idcolumn.Column
	Day        time.Time
}

// Choices holds them in memory, since the columns not picked are never stored.
type Choices struct{ waiting *otter.Cache[string, Choice] }

// NewChoices returns an empty set.
func NewChoices() *Choices {
	return &Choices{otter.Must(&otter.Options[string, Choice]{
		MaximumWeight:    choiceRoom,
		Weigher:          weigh,
		ExpiryCalculator: otter.ExpiryWriting[string, Choice](choiceLife),
	})}
}

// weigh never gives more than half the room, or a large upload could not wait at all.
func weigh(_ string, c Choice) uint32 {
	const perColumn = 4 << 10 // bytes, roughly
	bytes := c.File.Held() + perColumn*len(c.Columns)
	return uint32(min(bytes, choiceRoom/2)) //nolint:gosec // a size, and far below the type's limit
}

// Keep returns the token that Take wants.
func (c *Choices) Keep(choice Choice) string {
	token := rand.Text()
	c.waiting.Set(token, choice)
	return token
}

// Take returns a choice once, to its owner.
func (c *Choices) Take(operatorID int64, token string) (Choice, bool) {
	choice, ok := c.waiting.Invalidate(token)
	return choice, ok && choice.OperatorID == operatorID
}

// Clear forgets every waiting upload.
func (c *Choices) Clear() { c.waiting.InvalidateAll() }
