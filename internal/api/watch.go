package api

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/consentdesk/consentdesk/internal/access/apikey"
)

func (s *server) addWatch() {
	watch := s.operation("watch", http.MethodPut, consentPath+"/watch", apikey.Watch, "Have the webhook announce a consent's changes")
	huma.Register(s.huma, watch, s.watch)
	unwatch := s.operation("unwatch", http.MethodDelete, consentPath+"/watch", apikey.Watch, "End this key's watch")
	huma.Register(s.huma, unwatch, s.unwatch)
}

func (s *server) watch(ctx context.Context, in *consentInput) (*noContent, error) {
	who := callerOf(ctx)
	return s.done(ctx, s.Desk.Watch(ctx, who.query(in.ID), who.key.ID))
}

func (s *server) unwatch(ctx context.Context, in *consentInput) (*noContent, error) {
	who := callerOf(ctx)
	return s.done(ctx, s.Desk.Unwatch(ctx, who.query(in.ID), who.key.ID))
}
