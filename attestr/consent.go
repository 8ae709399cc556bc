package attestr

import (
	"bytes"
	"encoding/json"
	"errors"
	"strconv"
	"time"
)

const maxDepth = 64

var (
	errNoConsent    = errors.New("the answer is not a consent")
	errOtherConsent = errors.New("the answer is about another consent")
	errTooDeep      = errors.New("the answer is nested deeper than the limit of 64 levels")
)

// Consent is Attestr's record of one consent. Attestr does not publish the
// shape of Data, Metadata or the lifecycle's events, so they stay JSON.
type Consent struct {
	ID        string
	Number    string // a reference for people to read
	RequestID string
	Status    string

	Data      map[string]json.RawMessage // the consent as it was registered
	Metadata  map[string]json.RawMessage // nil unless collected on a page that Attestr hosts
	Lifecycle []json.RawMessage

	Created, Updated time.Time

	Client       *string // the API app that registered it
	CreatedBy    *string
	UpdatedBy    *string
	CreatedByOrg string

	// Extra holds unknown fields, and known ones of an unexpected type.
	Extra map[string]json.RawMessage
	// Raw is the answer exactly as it was received.
	Raw []byte
	// AttestrID is the answer's xattestrid header, which Attestr's support asks for.
	AttestrID string
	// Age is how long a cache on the way had held the answer, by its Age header.
	Age time.Duration
}

// decodeConsent makes sure that an answer is the consent that was asked for.
func decodeConsent(body []byte, id string) (*Consent, error) {
	if tooDeep(body) {
		return nil, errTooDeep
	}
	c := &Consent{Raw: body}
	if json.Unmarshal(bytes.TrimPrefix(body, []byte("\ufeff")), &c.Extra) != nil {
		return nil, errNoConsent
	}
	c.ID = take[string](c.Extra, "_id")
	if c.ID == "" {
		return nil, errNoConsent
	}
	if c.ID != id {
		return nil, errOtherConsent
	}
	return c, nil
}

func (c *Consent) takeKnownFields() {
	c.Number = take[string](c.Extra, "number")
	c.RequestID = take[string](c.Extra, "requestId")
	c.Status = take[string](c.Extra, "status")
	c.Data = take[map[string]json.RawMessage](c.Extra, "data")
	c.Metadata = take[map[string]json.RawMessage](c.Extra, "metadata")
	c.Lifecycle = take[[]json.RawMessage](c.Extra, "lifecycle")
	c.Created = time.Time(take[unixTime](c.Extra, "created"))
	c.Updated = time.Time(take[unixTime](c.Extra, "updated"))
	c.Client = take[*string](c.Extra, "client")
	c.CreatedBy = take[*string](c.Extra, "createdBy")
	c.UpdatedBy = take[*string](c.Extra, "updatedBy")
	c.CreatedByOrg = take[string](c.Extra, "createdByOrg")
}

type fieldType interface {
	string | *string | unixTime | []json.RawMessage | map[string]json.RawMessage
}

// take removes a field and returns it, if it has the expected type.
func take[T fieldType](fields map[string]json.RawMessage, key string) T {
	var value, zero T
	if json.Unmarshal(fields[key], &value) != nil {
		return zero
	}
	delete(fields, key)
	return value
}

// unixTime is Unix time in milliseconds or seconds, as a number or a string.
type unixTime time.Time

func (t *unixTime) UnmarshalJSON(raw []byte) error {
	n, err := strconv.ParseInt(looseText(raw), 10, 64)
	if n < 1e11 { // as milliseconds this would be before 1974
		n *= 1000
	}
	*t = unixTime(time.UnixMilli(n).UTC())
	return err
}

func tooDeep(body []byte) bool {
	depth, quoted := 0, false
	for i := 0; i < len(body) && depth <= maxDepth; i++ {
		switch b := body[i]; {
		case b == '\\':
			i++
		case b == '"':
			quoted = !quoted
		case quoted:
		case b == '{' || b == '[':
			depth++
		case b == '}' || b == ']':
			depth--
		}
	}
	return depth > maxDepth
}
