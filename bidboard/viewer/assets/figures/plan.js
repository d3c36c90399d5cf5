// Where things go on a floor plan. Each room keeps a band at its top for its name, which nothing covers.

const MOST_STRETCH = 1.6;
const MOST_JOSTLED = 160; // In a larger crowd, people may overlap.

// An axis on which stretches with no room, or only corridors, are short. Gives the way to it, and its length.
function squeezed(rooms, start, size) {
  const used = rooms.some((room) => !room.corridor) ? rooms.filter((room) => !room.corridor) : rooms;
  const longest = 0.6 * sum(used.map((room) => room[size])) / used.length, gaps = [];
  const first = Math.min(...rooms.map((room) => room[start])), last = Math.max(...rooms.map((room) => room[start] + room[size]));
  let reached = first;
  for (const room of [...used.toSorted((a, b) => a[start] - b[start]), { [start]: last, [size]: 0 }]) {
    if (room[start] - reached > longest) gaps.push([reached, room[start] - reached]);
    reached = Math.max(reached, room[start] + room[size]);
  }
  const along = (at) => at - first - sum(gaps.map(([from, length]) => clamp((at - from) / length, 0, 1) * (length - longest)));
  return [along, along(last)];
}

class Plan {
  constructor(s, building, people, look) {
    const { rooms } = building;
    const [[alongX, width], [alongY, height]] = (building.axes ??= [squeezed(rooms, "x", "width"), squeezed(rooms, "y", "height")]);
    const fit = [Math.max(s.width - 4, 1) / width, Math.max(s.height - 4, 1) / height];
    const [across, down] = fit.map((scale) => Math.min(scale, MOST_STRETCH * Math.min(...fit)));
    this.point = (x, y) => [s.width / 2 + (alongX(x) - width / 2) * across, s.height / 2 + (alongY(y) - height / 2) * down];
    this.scale = Math.sqrt(across * down);
    const roomy = Math.sqrt(sum(rooms.map((room) => room.width * room.height)) / Math.max(people, 12)) * this.scale;
    this.radius = clamp(Math.min(0.17 * roomy, 0.85 * this.scale), 0.2 * s.em, look.radius * s.em);
    this.boxes = rooms.map((room) => {
      const [x, y] = this.point(room.x, room.y), [right, bottom] = this.point(room.x + room.width, room.y + room.height);
      const [width, height] = [right - x, bottom - y];
      const band = Math.min(look.band * s.em, 0.36 * height, Math.max(0.2 * width, 0.95 * s.em));
      return { room, x, y, width, height, band: band >= 0.7 * s.em ? band : 0 };
    });
  }

  // Of a person or a device.
  place({ x, y, room: number }) {
    const box = this.boxes[number], { room } = box, pad = Math.min(1.1 * this.radius, 0.25 * box.width, 0.25 * box.height);
    return [
      box.x + pad + clamp((x - room.x) / room.width, 0, 1) * (box.width - 2 * pad),
      box.y + box.band + pad + clamp((y - room.y) / room.height, 0, 1) * (box.height - box.band - 2 * pad),
    ];
  }

  // The world moves in ticks, so people are shown on their way from the last tick's place to this one's.
  people({ crowd, lastCrowd }, now) {
    const people = new Map();
    const share = lastCrowd ? clamp((now - crowd.time) / (crowd.time - lastCrowd.time || 1), 0, 1) : 1;
    for (const [number, person] of crowd?.people ?? []) {
      const [from, to] = [this.place(lastCrowd?.people.get(number) ?? person), this.place(person)];
      const standing = from[0] === to[0] && from[1] === to[1];
      people.set(number, { x: from[0] + share * (to[0] - from[0]), y: from[1] + share * (to[1] - from[1]), goals: person.goals, box: standing && this.boxes[person.room] });
    }
    if (people.size <= MOST_JOSTLED) this.jostle([...people.values()]);
    return people;
  }

  // Those who stand on one spot make room for each other.
  jostle(people) {
    const { radius } = this, gap = 2.2 * radius;
    for (let pass = 0; pass < 8; pass += 1) {
      people.forEach((one, place) => {
        for (let next = place + 1; next < people.length; next += 1) {
          const other = people[next];
          let [dx, dy] = [other.x - one.x, other.y - one.y];
          if (Math.abs(dx) >= gap || Math.abs(dy) >= gap) continue;
          if (!dx && !dy) [dx, dy] = [Math.cos(next), Math.sin(next)];
          const push = Math.max(gap / Math.hypot(dx, dy) - 1, 0) / 2;
          [one.x, one.y, other.x, other.y] = [one.x - push * dx, one.y - push * dy, other.x + push * dx, other.y + push * dy];
        }
        const { box } = one;
        if (!box || box.width < gap || box.height - box.band < gap) return;
        one.x = clamp(one.x, box.x + radius, box.x + box.width - radius);
        one.y = clamp(one.y, box.y + box.band + radius, box.y + box.height - radius);
      });
    }
  }
}
