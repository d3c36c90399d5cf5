"""The demo's page has three views: Story, Contest and Charts.

An address that ends in `#contest` or `#charts` opens on that view.

**Story** shows one round: the latest that has closed. Its sentence, rooms, tree, cards and figures are
all made from the same events at each frame. When another role takes the lead, the sentence says what
changed in the building, how many agents left the old role, and how the two roles compared. The line
below it gives a [what-if](#what-if-and-going-back), or else a recent action or change of leader, with
its time.

- A role *leads* a part if it closes most of that part's tree, or, if no role closes 1%, has most of
  its time. A round's leader is the role that worked longest on parts that it led.
- "Ruled out 40 times more in the same time" compares the share of the tree closed per second, on
  the parts that both roles worked on.
- The change in the building is the largest change in any room's head count since the old role led.
  The sentence says "so" if a policy gave figures for its move. No policy sees rooms, so that link
  is the page's reading and not a measurement.
- A room has the colour of the role at work on its part, and afterwards of the role that led it. Of a
  room with several parts, that is the one that took longest, and a click opens that part's tree.
- *The shared tree* has the branches on the board, in the colour of the role that split them or ruled
  them out. A job tries many more branches below its own. Each solver agent stands at the branch of its
  last job. When the tree does not fit, a triangle stands for as many branches as its number says. A
  crossed square falls into separate parts, and a diamond is a part that was solved before. Below the
  tree is the round's last switch, with its policy's reason.
- Each agent's card has its present role, and up to two others in which it led something in this round. A
  strip has the roles in which it ended recent rounds. On a phone, or in a team of over 6, its buttons are
  only in Charts. A team of over 14 is drawn as dots, and only the first 32 agents are shown.
- The figures are the people served, out of those who want something; the search's time, without that of
  the payments; the revenue; the first four of your own measures, from the round before; and the
  timeline's next action.
- The tour's Next button revives or frees the agent that you chose, but the crowd that you sent stays.

**Charts** has these figures. A phone shows one at a time.

- *The building.* A person's colour and letters are their goal. They are filled in while they hold
  devices, and lines lead to those. A shared device has a ring, of which each holder fills a stretch
  as long as their units. Long corridors are drawn short.
- *Search tree.* This is the shared tree, as in Story.
- *Agents and their roles.* This shows one solve, with a lane for each of the first 32 agents. Bars
  are finished jobs, and a stripe under one is time that it handed over to another role. A diamond
  is a switch, with the policy's reason and figures.
- *Revenue and bound.* These are the best allocation so far, and the most that any could earn. A
  tender shows costs.
- *Pruning success.* Each role has the share of the tree that it closed in this solve, and its share
  of the team's time.
- *A measure by round.* This shows the last 60 rounds of welfare per second, or of another measure
  from its menu, such as your own. A round is pale if its search ended without a proof, and a
  diamond marks an action.

In slow motion, a solve starts at 10 simulated milliseconds a second, and speeds up as it goes on. A
recording whose period is over 4 s plays faster between its solves, so that each wait lasts 4 s.
Restart keeps the policies and the contest, and undoes every other action. Save scenario names
plug-ins and traces by their full paths, and in a contest it saves the first side.

A recording of `solve` does not list the winners. A recording of `run` from release 0.1 does not say
where its parts are, so its rooms are coloured only in rounds that were solved whole.
"""
