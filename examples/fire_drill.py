"""The alarm goes at second 10. How soon is the building empty, and what does the market lose?"""

import bidboard


async def warden(scene):
    await scene.sleep_until(10)
    await scene.wait_for(lambda: not any(person.present for person in scene.people))
    print(f"The building was empty {scene.now - 10:g} s after the alarm.")


alarm = {"at": 10, "action": "place", "person": "all", "room": "outside", "walk": True}
drill = {"timeline": [alarm | {"seconds": 45}], "scripts": [warden]}
run = bidboard.run("smart-building", rounds=120, overrides=drill)
run.plot("people", "welfare").savefig("fire_drill.png")
