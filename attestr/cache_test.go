package attestr_test

import (
	"errors"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/attestr"
)

// clientOf returns a client whose every call is answered with a status and some headers.
func clientOf(t *testing.T, status int, header http.Header) *attestr.Client {
	t.Helper()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if got := r.Header.Get("Cache-Control"); got != "no-cache" {
			t.Errorf("Cache-Control is %q", got)
		}
		maps.Copy(w.Header(), header)
		w.WriteHeader(status)
		_, _ = io.WriteString(w, `{"_id":"CX1"}`)
	}))
	t.Cleanup(server.Close)
	client, err := attestr.New(attestr.Options{Token: "invented", BaseURL: server.URL})
	if err != nil {
		t.Fatal(err)
	}
	return client
}

func TestOnlyAttestrsOwnNewAnswerTellsTheTime(t *testing.T) {
	t.Parallel()
	for name, test := range map[string]struct {
		status   int
		header   http.Header
		believed bool
	}{
		"a consent":              {http.StatusOK, http.Header{"Xattestrid": {"1"}}, true},
		"Attestr's own error":    {http.StatusUnauthorized, http.Header{"Xattestrid": {"1"}}, true},
		"a gateway's error page": {http.StatusBadGateway, nil, false},
		"a cached answer":        {http.StatusOK, http.Header{"Xattestrid": {"1"}, "Age": {"7200"}}, false},
	} {
		client := clientOf(t, test.status, test.header)
		_, _ = client.Consent(t.Context(), "CX1")
		if believed := !client.ServerTime().IsZero(); believed != test.believed {
			t.Errorf("the Date of %s is believed: %t", name, believed)
		}
	}
}

func TestAnAnswerCarriesItsAge(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]time.Duration{
		"7200": 2 * time.Hour, "0": 0, "": 0, "soon": 0, "-5": 0, "5, 60": time.Minute, "99999999999999999999": (1<<31 - 1) * time.Second,
	} {
		header := http.Header{"Age": {text}}
		found, err := clientOf(t, http.StatusOK, header).Consent(t.Context(), "CX1")
		if err != nil || found.Age != want {
			t.Errorf("Age %q gives %+v and %v, want %v", text, found, err, want)
		}
		_, err = clientOf(t, http.StatusNotFound, header).Consent(t.Context(), "CX1")
		if failure, ok := errors.AsType[*attestr.Error](err); !ok || failure.Age != want {
			t.Errorf("Age %q on an error gives %#v, want %v", text, err, want)
		}
	}
}
