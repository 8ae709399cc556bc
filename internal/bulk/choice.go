package bulk

import (
	"crypto/rand"
	"time"

	"github.com/maypok86/otter/v2"

	"github.com/consentdesk/consentdesk/internal/sheet"
)

// Choice is an upload that waits for its owner to pick a column.
type Choice struct {
	OperatorID int64
	Plans      []Plan
	Day        time.Time
}

// Choices holds them in memory, since the columns not picked are never stored.
type Choices struct{ waiting *otter.Cache[string, Choice] }

// NewChoices returns an empty set.
func NewChoices() *Choices {
	const room = 10 * sheet.MaxRows // lines
	return &Choices{otter.Must(&otter.Options[string, Choice]{
		MaximumWeight: room,
		Weigher: func(_ string, c Choice) uint32 {
			return uint32(min(len(c.Plans)*len(c.Plans[0].Lines)+1, room/2))
		},
		ExpiryCalculator: otter.ExpiryWriting[string, Choice](30 * time.Minute),
	})}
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
