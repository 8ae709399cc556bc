package consent

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/consentdesk/consentdesk/internal/consent/jsontree"
	"github.com/consentdesk/consentdesk/internal/consent/words"
)

// Teaching is the three settings, as an admin wrote them. It is stored as JSON.
type Teaching struct {
	Statuses string `json:"statuses,omitempty"`
	Events   string `json:"events,omitempty"`
	Fields   string `json:"fields,omitempty"`
}

// Rules returns the rules that the settings give in a time zone. Its error names each wrong setting.
func (t Teaching) Rules(zone *time.Location) (*Rules, error) {
	r := &Rules{zone: zone}
	named := func(setting string, err error) error {
		if err != nil {
			return fmt.Errorf("%s is wrong: %w", setting, err)
		}
		return nil
	}
	return r, errors.Join(
		named(StatusSetting, r.teachStatuses(t.Statuses)),
		named(EventSetting, r.TeachEvents(t.Events)),
		named(FieldSetting, r.TeachFields(t.Fields)))
}

// Taught returns the settings that the rules were made from.
func (r *Rules) Taught() Teaching { return r.taught }

// Override is a taught meaning that replaces what the portal would take a word for.
type Override struct {
	Setting string
	Pair    string // as in USED=none
	BuiltIn string // what the word means without it, as in "a use"
}

// Overrides lists the taught meanings that replace a built-in one.
func (r *Rules) Overrides() (all []Override) {
	untaught := &Rules{zone: r.zone}
	for _, s := range []struct {
		setting, text string
		builtIn       func(word, meaning string) string
	}{
		{StatusSetting, r.taught.Statuses, untaught.overriddenStatus},
		{EventSetting, r.taught.Events, untaught.overriddenEvent},
		{FieldSetting, r.taught.Fields, untaught.overriddenField},
	} {
		for pair := range strings.SplitSeq(s.text, ",") {
			word, meaning, _ := strings.Cut(pair, "=")
			word, meaning = strings.TrimSpace(word), words.Fold(meaning)
			if builtIn := s.builtIn(word, meaning); builtIn != "" {
				all = append(all, Override{s.setting, word + "=" + meaning, builtIn})
			}
		}
	}
	return all
}

// The three functions below describe a word's built-in meaning if the taught one differs. Otherwise they return "".

func (r *Rules) overriddenStatus(word, meaning string) string {
	builtIn := r.meaningOf(word)
	if builtIn == statusMeaning(meaning) || builtIn == meansExpired && statusMeaning(meaning) == meansEnded {
		return ""
	}
	return string(builtIn)
}

var effectWords = map[Effect]string{
	EffectRegisters: "the registration", EffectStarts: "a start", EffectUses: "a use",
	EffectEnds: "an ending", EffectExpires: "an expiry", EffectErases: "an erasure", EffectMayEnd: "a possible withdrawal",
}

func (r *Rules) overriddenEvent(word, meaning string) string {
	builtIn, taught := cmp.Or(r.kindOf(word).effect, suspectedEffect(word)), taughtKinds[meaning].effect
	if builtIn == taught || builtIn.ends() && taught.ends() {
		return ""
	}
	return effectWords[builtIn]
}

var fieldMeaningWords = map[fieldMeaning]string{
	fieldFrom: "a start", fieldTill: "an end", fieldPreviousTill: "the end of the previous term",
	fieldTakesEffect: "when the event takes effect", fieldPurpose: "the purpose",
	fieldDays: "a number of days", fieldMonths: "a number of months",
}

func (r *Rules) overriddenField(path, meaning string) string {
	taught := fieldMeaning(meaning)
	f := field{jsontree.Text("2026-01-01").Named(path[strings.LastIndex(path, ".")+1:]), path}
	var builtIn fieldMeaning
	switch unit := unitIn(words.Split(path)); {
	case slices.Contains(durationMeanings, taught) && unit > 0:
		if unit != unitLengths[meaning] {
			return "a number in another unit, going by its name"
		}
	case foldPath(path) == "data.consentpurpose":
		builtIn = fieldPurpose
	case !strings.HasPrefix(foldPath(path), eventsPath+"."):
	case taught == fieldNone && slices.Contains(outcomeKeys, f.FoldedKey()) && f.FoldedKey() != "to":
		return "an outcome or a status"
	case slices.Contains(effectiveKeys, f.FoldedKey()), slices.Contains(withdrawalKeys, f.FoldedKey()):
		builtIn = fieldTakesEffect
	default:
		builtIn = r.dateMeaning(f)
	}
	if builtIn == taught {
		return ""
	}
	return fieldMeaningWords[builtIn]
}

// PossibleDuration is a number that is not recognised, with the end that each unit would give it.
type PossibleDuration struct {
	Path             string
	AsDays, AsMonths Moment
}

// PossibleDurations lists, once for each path, the whole numbers that may say how long the consent lasts.
func (r *Record) PossibleDurations() (all []PossibleDuration) {
	note := func(f field, start Moment) {
		if len(all) == maxRecognitions || len(r.rules.datesIn(f)) > 0 || !mayBeADuration(f) {
			return
		}
		d := PossibleDuration{f.path, endAfter(start, fieldDays)(f.Value).Moment, endAfter(start, fieldMonths)(f.Value).Moment}
		isListed := slices.ContainsFunc(all, func(listed PossibleDuration) bool { return listed.Path == f.path })
		if !isListed && r.quotablePath(f.path) == f.path && (!d.AsDays.IsZero() || !d.AsMonths.IsZero()) {
			all = append(all, d)
		}
	}
	r.walkUnrecognised(func(f field) { note(f, r.countsFrom()) })
	for i := range r.Events {
		e := &r.Events[i]
		start := cmp.Or(r.rules.datesOn(e).from.Moment, e.Moment)
		r.rules.walkEvent(e, func(f field, m fieldMeaning) {
			if m == "" {
				note(f, start)
			}
		})
	}
	return all
}
