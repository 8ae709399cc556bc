package handlers

import (
	"cmp"
	"encoding/json"
	"net/http"
	"path"
	"slices"
	"strconv"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/pending"
	"github.com/consentdesk/consentdesk/views"
)

// What was typed into a form is kept in memory while its author signs in again.
const (
	draftLife  = time.Hour
	draftBytes = 4 << 20 // for all operators together
	maxDrafts  = 10      // for one browser
)

// notDone says what a post would have done, for the routes where that matters most.
//
//nolint:gosec // routes, and no credentials
var notDone = map[string]string{
	"/consents/:id/pass-on":         "The customer’s request was not passed on.",
	"/search/:token/pass-on":        "The customer’s request was not passed on.",
	customerRoute + "/pass-on":      "The customer’s request was not passed on.",
	"/requests/new":                 "The customer’s request was not passed on.",
	"/requests/withdraw":            "Nothing was withdrawn.",
	"/requests/:reference/withdraw": "Nothing was withdrawn.",
	"/requests/:reference/note":     "The note was not added.",
	"/consents/:id/withdraw":        "The consent was not withdrawn.",
	"/consents/:id/save":            "The lookup and its note were not saved.",
	"/consents/:id/evidence":        "No evidence pack was made.",
	customerRoute + "/evidence":     "No evidence pack was made.",
	"/search":                       "The search was not made.",
	"/search/:token/check":          "Nothing was checked.",
	"/erase":                        "No data was erased.",
	"/search/:token/erase":          "No data was erased.",
	customerRoute + "/erase":        "No data was erased.",
}

// interruption is what an operator was doing when they found that their session had
// ended. It waits in a cookie until they have signed in again.
type interruption struct {
	OperatorID int64 // 0 if it is not known who last used the browser
	Message    string
	DraftToken string // of the typed text, which could outgrow a cookie
}

func newDrafts() *pending.Store[[]views.Draft] {
	return pending.New(draftLife, draftBytes, func(drafts []views.Draft) (size int) {
		for _, d := range drafts {
			size += len(d.Action) + len(d.Text)
		}
		return size
	})
}

// sendToSignIn leads to a step of signing in. If that interrupts a post or a download,
// the operator is told so afterwards.
func sendToSignIn(c echo.Context, step string) error {
	var err error
	switch {
	case c.Request().Method == post:
		message := cmp.Or(notDone[c.Path()], "The form had no effect.")
		err = keepInterruption(c, "Your session had ended, so nothing was sent. "+message+" Please do it again.", readDrafts(c))
	case isDownload(c):
		err = keepInterruption(c, "Your session had ended, so the file was not downloaded. Please download it again.", nil)
	}
	if err != nil {
		return err
	}
	return redirect(c, withNext(step, returnTo(c)))
}

// isDownload reports whether the route is a file, which lies under the page that offers it.
func isDownload(c echo.Context) bool { return path.Ext(c.Path()) != "" }

// readDrafts reads the typed text of a post that will not be acted on. Its sender is not
// signed in, so it reads no more than an ordinary form's limit.
func readDrafts(c echo.Context) []views.Draft {
	r := c.Request()
	r.Body = http.MaxBytesReader(c.Response(), r.Body, maxForm)
	// This reads plain forms too, and one that fails has no fields.
	_ = r.ParseMultipartForm(maxForm) //nolint:gosec // the body is limited above
	return typedText(c, slices.Concat(writtenFields, pastedFields))
}

func keepInterruption(c echo.Context, message string, drafts []views.Draft) error {
	st := stateOf(c)
	operatorID, _ := strconv.ParseInt(st.cookies.read(c, lastOperatorCookie), 10, 64)
	kept := interruption{OperatorID: operatorID, Message: message}

	earlier, _ := st.drafts.Take(operatorID, readInterruption(c).DraftToken) // from another tab, or a double click
	earlier = slices.DeleteFunc(earlier, func(d views.Draft) bool { return slices.Contains(drafts, d) })
	if drafts = append(drafts, earlier...); len(drafts) > 0 && operatorID != 0 {
		kept.DraftToken = st.drafts.Keep(operatorID, drafts[:min(len(drafts), maxDrafts)])
		if err := st.cookies.write(c, flashCookie, "Your session has ended. Sign in again to get back what you typed."); err != nil {
			return err
		}
	}
	encoded, err := json.Marshal(kept)
	if err != nil {
		return err
	}
	return st.cookies.write(c, interruptionCookie, string(encoded))
}

// readInterruption returns the zero value if there is none.
func readInterruption(c echo.Context) (found interruption) {
	if encoded := stateOf(c).cookies.read(c, interruptionCookie); encoded != "" {
		_ = json.Unmarshal([]byte(encoded), &found) // an earlier release's cookie is not JSON, and is passed over
	}
	return found
}

// showInterruption puts an interruption on the page, once. Someone else who signs in at
// the same desk sees nothing of it.
func showInterruption(c echo.Context) error {
	st, found := stateOf(c), readInterruption(c)
	theirs := found.OperatorID == 0 || found.OperatorID == st.frame.Operator.ID
	if found.Message == "" || !st.frame.SignedIn() || !theirs {
		return nil
	}
	st.frame.Interruption = found.Message
	st.frame.Drafts, _ = st.drafts.Take(st.frame.Operator.ID, found.DraftToken)
	return st.cookies.write(c, interruptionCookie, "")
}
