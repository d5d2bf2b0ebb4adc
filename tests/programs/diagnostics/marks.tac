loop: i = i + 1
      if i < 9 goto Loop
loop: i = i +
