package bulk_test

import (
	"strings"
	"testing"

	"github.com/consentdesk/consentdesk/attestr"
	"github.com/consentdesk/consentdesk/internal/files/bulk"
)

func TestAnAnswerPastALimitNamesIt(t *testing.T) {
	t.Parallel()
	for message, want := range map[string]string{
		"the answer is larger than the limit of 8 MiB":                    "could not be read: it is past the limit of 8 MiB.",
		"reading a consent: it has more than the limit of 100,000 events": "could not be read: it is past the limit of 100,000 events.",
		"unexpected EOF": "could not be read.",
	} {
		halt := bulk.HaltError{Cause: &attestr.Error{Kind: attestr.KindUnreadable, Message: message}}
		if got := halt.Error(); !strings.Contains(got, want) {
			t.Errorf("%s: %s", message, got)
		}
	}
}
