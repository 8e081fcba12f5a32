// SPDX-License-Identifier: MIT
/* Setting up a handle on a service. Its calls are in service_client.c and service_server.c. */
#include "../handle/checker.h"
#include "service.h"

static unsigned int service_regions(const struct lfx_handle *h)
{
	return h->info.flags & LFXBUF_CALLS ? LFX_ALL_REGIONS : 0;
}

static void service_set_up(struct lfx_handle *h)
{
	struct lfx_party *party = lfx_state(h, struct lfx_party);

	lfx_service_init(&party->service, &h->info.params, &h->info.layout, h->region);
	party->role = h->rights & LFXBUF_WRITE ? LFXBUF_SERVER : LFXBUF_CLIENT;
	party->number = (uint32_t)h->info.lane;
	lfx_checker_allow_races(&party->in_flight, sizeof(party->in_flight));
}

const struct lfx_kind lfx_service_kind = {
	.creator_mints_any = true,
	.regions = service_regions,
	.set_up = service_set_up,
};
